# A stock Subsquid project, run alone and inside the indexer. Its first run installs it under $TMPDIR.
.ci/apt-install postgresql
REQUIRE_POSTGRES=1 npx vitest run --config test/external/vitest.config.mjs test/external/stock-squid.test.mjs
