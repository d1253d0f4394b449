.ci/skip-without chains
.ci/apt-install postgresql
npx vitest run --config test/external/vitest.config.mjs test/external/parquet.test.ts
