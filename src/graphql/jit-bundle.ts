// scripts/build/21-server-bundles.mjs copies graphql-jit into this module's output, so import it from here.
export { compileQuery, isCompiledQuery } from 'graphql-jit'
