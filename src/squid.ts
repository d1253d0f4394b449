// What a squid's own code imports, as `metasave-indexer/squid`.
export { UserError } from './errors'
export * from './squids/definition'
