export { UserError } from './errors'
export * from './saves'
export * from './writer'
