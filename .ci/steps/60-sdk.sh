npx tsc -p sdk/typescript --noEmit --emitDeclarationOnly false
