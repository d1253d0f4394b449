# Real ink! metadata of each version, through our decoder and a second one.
.ci/skip-without ink
npx vitest run --config test/external/vitest.config.mjs test/external/ink.test.ts
