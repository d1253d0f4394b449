.ci/skip-without chains
.ci/apt-install postgresql
# It takes 100 MB, which no other check needs.
duckdb="${TMPDIR:-/tmp}/metasave-duckdb"
npm install --prefix "$duckdb" --no-audit --no-fund --ignore-scripts --save-exact @duckdb/node-api@2.0.0-r.1
NODE_PATH="$duckdb/node_modules" npx vitest run --config test/external/vitest.config.mjs test/external/parquet.test.ts
