npx tsc -p sdk/typescript --noEmit --emitDeclarationOnly false
.ci/apt-install mono-mcs godot3-server python3 python3-venv chromium
python="${XDG_CACHE_HOME:-$HOME/.cache}/metasave-python"
[ -x "$python/bin/pip" ] || python3 -m venv "$python"
"$python/bin/pip" install -q substrate-interface==1.8.1
PYTHON="$python/bin/python" npx vitest run --config test/external/vitest.config.mjs test/external/csharp test/external/sdk
