# Staking and governance on the metadata of every public runtime.
.ci/skip-without mainnet cases/metadata
npx vitest run --config test/external/vitest.config.mjs test/external/history-runtimes
