# A stock Subsquid project, run alone and inside the indexer. Its first run installs it in the user's cache folder.
.ci/apt-install postgresql
REQUIRE_POSTGRES=1 npx vitest run --config test/external/vitest.config.mjs test/external/stock-squid.test.mjs
