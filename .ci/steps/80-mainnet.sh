# Real blocks and metadata of public chains, through the decoder, every pallet and the monitor.
.ci/skip-without mainnet cases/metadata
npx vitest run --config test/external/vitest.config.mjs test/external/mainnet
