# The blocks that a squid's handler gets, beside those of Subsquid's RPC source: on mainnet and the long recordings.
.ci/skip-without chains mainnet
npx vitest run --config test/external/vitest.config.mjs test/external/processor/{mainnet,long-recordings}.test.ts
