npx tsc -p explorer
.ci/apt-install chromium fonts-liberation
npx vitest run --config test/external/vitest.config.mjs test/external/explorer
