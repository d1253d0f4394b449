# Sourced by build.sh and check.sh. Puts the pinned toolchain on the PATH, installing it from conda-forge if need be.
rust_version=1.86.0
cache=${METASAVE_RUST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/metasave-devnet}
toolchain=$cache/rust-$rust_version

if [ ! -x "$toolchain/bin/cargo" ]; then
  if ! command -v micromamba >/dev/null; then
    echo "Install micromamba first: it fetches Rust $rust_version from conda-forge into $toolchain." >&2
    exit 1
  fi
  micromamba create --yes --quiet --prefix "$toolchain" --override-channels --channel conda-forge \
    rust=$rust_version rust-src=$rust_version rust-std-wasm32-unknown-unknown=$rust_version
fi

export PATH=$toolchain/bin:$PATH
export CARGO_TARGET_DIR=$cache/target

# Checkouts share the cache, and cargo goes by file times, so it could take another checkout's crates for these.
touch pallet/src/lib.rs runtime/src/lib.rs
