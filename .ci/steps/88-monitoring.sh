# Only promtool is taken from Debian's package, since installing it would start a Prometheus server.
if ! command -v promtool >/dev/null; then
  tools=$(mktemp -d)
  trap 'rm -rf "$tools"' EXIT
  flock "${TMPDIR:-/tmp}/metasave-apt.lock" apt-get update -qq
  (cd "$tools" && apt-get download -qq prometheus && dpkg-deb -x prometheus_*.deb .)
  export PROMTOOL=$tools/usr/bin/promtool
fi
npx vitest run --config test/external/vitest.config.mjs test/external/promtool.test.ts
