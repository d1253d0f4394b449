// What a squid's own code imports, as `metasave-indexer/squid`.
export * from './squids/definition'
