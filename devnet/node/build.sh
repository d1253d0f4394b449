#!/usr/bin/env bash
# Builds the node in the user's cache unless it is there, and prints the binary's path. REAL_NODE names one to use instead.
set -euo pipefail
[ -z "${REAL_NODE:-}" ] || { echo "$REAL_NODE" && exit; }
cd "$(dirname "$0")"

sources=(Cargo.toml Cargo.lock src/main.rs src/runtime_apis.rs)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/metasave-real-node
binary=$cache/real-node-$(cat "${sources[@]}" | shasum -a 256 | cut -c1-12)

if [ ! -x "$binary" ]; then
  if ! { command -v cargo && command -v protoc && command -v cc && pkg-config --exists openssl; } >/dev/null 2>&1; then
    echo "The node needs cargo, a C compiler, protoc, pkg-config and OpenSSL's headers. See docs/real-node.md." >&2
    exit 1
  fi
  # Built from a copy, so that all checkouts share what is compiled.
  mkdir -p "$cache/src"
  for file in "${sources[@]}"; do cat "$file" >"$cache/$file"; done
  # The system's OpenSSL, in place of compiling the copy that the p2p stack brings.
  (cd "$cache" && OPENSSL_NO_VENDOR=1 CARGO_TARGET_DIR=target cargo build --locked >&2)
  cp "$cache/target/debug/real-node" "$binary.part"
  mv "$binary.part" "$binary"
fi
echo "$binary"
