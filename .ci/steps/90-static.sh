npm run lint
npx prettier --check .
npm run typecheck
