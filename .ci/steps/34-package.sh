# The tarball, installed outside the checkout, under this machine's Node.js and the current LTS.
lts="${TMPDIR:-/tmp}/metasave-node-lts"
if [ ! -x "$lts/bin/node" ]; then
  command -v micromamba >/dev/null || { echo "Install micromamba first: it fetches Node.js 24 from conda-forge." && exit 1; }
  micromamba create -q -y -p "$lts" -c conda-forge nodejs=24
fi
[ -e .git ] || { echo "This step packs the files that git lists, so it needs a clone of the repository." && exit 1; }

# Packing builds afresh, which would take lib from under the other steps, so it packs a copy.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
ln -s "$PWD/node_modules" "$copy/node_modules"
(cd "$copy" && npm pack --silent >/dev/null)

PACKAGE_SOURCE=$(echo "$copy"/*.tgz) OTHER_NODE="$lts/bin/node" \
  npx vitest run --config test/external/vitest.config.mjs test/external/package.test.ts
