#!/usr/bin/env bash
# Checks that runtime.wasm is not stale, then runs rustfmt, clippy and the Rust tests.
set -euo pipefail
cd "$(dirname "$0")"

if ! ./hash.sh | diff runtime.sha256 -; then
  echo "devnet/runtime.wasm was not built from these sources. Run devnet/build.sh and commit what it writes." >&2
  exit 1
fi

source ./toolchain.sh
cargo fmt --all --check
rustfmt --check --edition 2021 node/src/main.rs
# With clippy as the compiler of our own crates, one build of the dependencies serves both it and the tests.
RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings cargo test --locked --workspace
