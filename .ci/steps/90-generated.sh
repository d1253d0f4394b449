node scripts/generate.mjs --check
