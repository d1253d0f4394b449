npx tsc -p explorer
.ci/apt-install chromium-headless-shell fonts-liberation postgresql
# The browser runs once, on PostgreSQL. What its pages asked is then put to both databases, which must agree.
EXPLORER_QUERIES=$(mktemp)
trap 'rm -f "$EXPLORER_QUERIES"' EXIT
export EXPLORER_QUERIES REQUIRE_POSTGRES=1
npx vitest run --config test/external/vitest.config.mjs test/external/explorer
npx vitest run --config test/external/vitest.config.mjs test/external/both-databases
