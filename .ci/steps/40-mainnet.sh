# Real blocks and metadata of public chains, through the decoder and every pallet.
npx vitest run --config test/external/vitest.config.mjs test/external/mainnet
