# The tarball, installed outside the checkout, under this machine's Node.js and the current LTS.
lts="${TMPDIR:-/tmp}/metasave-node-lts"
[ -x "$lts/bin/node" ] || micromamba create -q -y -p "$lts" -c conda-forge nodejs=24
OTHER_NODE="$lts/bin/node" npx vitest run --config test/external/vitest.config.mjs test/external/package.test.ts
