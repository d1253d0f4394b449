# The indexer, the writer and a reaction on Parity's own client. Only the first run builds it, into the user's cache.
# That takes longer than any other step, so it starts early.
.ci/apt-install postgresql build-essential protobuf-compiler libprotobuf-dev libssl-dev pkg-config
devnet/node/build.sh >/dev/null
REQUIRE_POSTGRES=1 npx vitest run --config test/external/vitest.config.mjs test/external/real-node
