# The Rust sources of the development chain: a stale wasm, rustfmt, clippy and the tests.
devnet/check.sh
