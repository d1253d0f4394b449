#!/usr/bin/env bash
# Prints the hashes of runtime.wasm and of all that decides its bytes.
set -euo pipefail
cd "$(dirname "$0")"
{
  printf '%s\n' runtime.wasm build.sh toolchain.sh Cargo.lock Cargo.toml {pallet,runtime}/Cargo.toml
  find pallet/src runtime/src -name '*.rs'
} | LC_ALL=C sort | xargs shasum -a 256
