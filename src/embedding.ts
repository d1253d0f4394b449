// `metasave-indexer/service`: the service inside a program of one's own, which may index more than ours does.
export { loadSettings } from './cli/config'
export { startService, type Service, type ServiceOptions } from './cli/service'
export { squidPallet, type SquidBlock, type SquidContext } from './pallets/squid'
