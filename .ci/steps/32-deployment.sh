.ci/apt-install postgresql pgbouncer
npx vitest run --config test/external/vitest.config.mjs test/external/deployment.test.ts
