# Real ink! metadata of each version, through our decoder and a second one.
npx vitest run --config test/external/vitest.config.mjs test/external/ink.test.ts
