# The tarball, installed outside the checkout, under this machine's Node.js and the current LTS.
lts="${TMPDIR:-/tmp}/metasave-node-lts"
[ -x "$lts/bin/node" ] || micromamba create -q -y -p "$lts" -c conda-forge nodejs=24

# Packing builds afresh, which would take lib from under the other steps, so it packs a copy.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
ln -s "$PWD/node_modules" "$copy/node_modules"
(cd "$copy" && npm pack --silent >/dev/null)

PACKAGE_SOURCE=$(echo "$copy"/*.tgz) OTHER_NODE="$lts/bin/node" \
  npx vitest run --config test/external/vitest.config.mjs test/external/package.test.ts
