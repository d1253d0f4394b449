import type * as SmolToml from 'smol-toml' with { 'resolution-mode': 'import' }

// The package has a CommonJS build, but declares only its ES module.
// eslint-disable-next-line @typescript-eslint/no-require-imports
export const { parse, TomlError } = require('smol-toml') as typeof SmolToml
