manifest_version: subsquid.io/v0.1
name: metasave
description: Indexes the Metasave pallet and serves it to games, live.
build:
  node_version: '20'
deploy:
  addons:
    postgres:
      version: '16'
  env:
    RPC_URL: ${{ secrets.RPC_URL }}
  # Migrations run by themselves.
  init: false
  processor:
    cmd: [node, lib/cli/main.js, index]
  api:
    cmd: [node, lib/cli/main.js, serve, --host, 0.0.0.0]
