npx tsc -p sdk/typescript --noEmit --emitDeclarationOnly false
.ci/apt-install mono-mcs godot3-server python3 chromium
npx vitest run --config test/external/vitest.config.mjs test/external/csharp test/external/sdk
