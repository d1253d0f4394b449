#!/usr/bin/env bash
# Rebuilds runtime.wasm from the sources here, and records their hash in runtime.sha256.
set -euo pipefail
cd "$(dirname "$0")"
source ./toolchain.sh

flags=(
  --cfg substrate_runtime
  -Ctarget-cpu=mvp
  -Clink-arg=--export-table
  # The wasm must name no folder of the machine that built it.
  "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo"
  "--remap-path-prefix=$cache=cache"
)
CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}")
export CARGO_ENCODED_RUSTFLAGS

# The executor takes only the first version of WebAssembly, so the standard library is built for it too.
RUSTC_BOOTSTRAP=1 cargo rustc --locked --release --package metasave-runtime --crate-type cdylib \
  --target wasm32-unknown-unknown --no-default-features --features quiet \
  -Zbuild-std=core,alloc -Zbuild-std-features=panic_immediate_abort

install -m 644 "$CARGO_TARGET_DIR/wasm32-unknown-unknown/release/metasave_runtime.wasm" runtime.wasm
./hash.sh >runtime.sha256
echo "Built runtime.wasm: $(wc -c <runtime.wasm) bytes"
