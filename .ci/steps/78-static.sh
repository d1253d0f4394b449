# Each tool skips the files that it has passed before with the same content and settings.
cache="${XDG_CACHE_HOME:-$HOME/.cache}/metasave-static/$(sha256sum package-lock.json | cut -c1-12)"
mkdir -p "$cache"
npm run lint -- --cache --cache-strategy content --cache-location "$cache/eslint"
npx prettier --check . --cache --cache-strategy content --cache-location "$cache/prettier"
npm run typecheck
