export * as v100 from './v100'
export * as constants from './constants'
export * as storage from './storage'
