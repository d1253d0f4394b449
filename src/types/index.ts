export * as v100 from './v100'
export * as events from './events'
export * as constants from './constants'
export * as storage from './storage'
