# The blocks that a squid's handler gets, beside those of Subsquid's RPC source.
npx vitest run --config test/external/vitest.config.mjs test/external/processor/recordings.test.ts
