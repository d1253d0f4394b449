# Staking and governance on the metadata of every public runtime.
npx vitest run --config test/external/vitest.config.mjs test/external/history-runtimes
