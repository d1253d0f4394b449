export * as treasury from './treasury/events'
