node scripts/ready.mjs
npm run lint
npx prettier --check .
npm run typecheck
