# A rolling upgrade from 0.1.0. Its first run builds that from git's history, into node_modules/.cache.
.ci/apt-install postgresql
REQUIRE_POSTGRES=1 npx vitest run --config test/external/vitest.config.mjs test/external/upgrade.test.ts
