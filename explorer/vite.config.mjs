import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vite'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
const SERVER = 'http://127.0.0.1:4350'

export default defineConfig(({ command }) => ({
  root: here('.'),
  base: command === 'build' ? '/explorer/' : '/',
  logLevel: command === 'build' ? 'warn' : 'info',
  resolve: { alias: { 'metasave-indexer/client': here('../sdk/typescript/src/index.ts') } },
  build: {
    outDir: here('../lib/pages/explorer'),
    emptyOutDir: true,
    assetsDir: '',
    assetsInlineLimit: 0,
    reportCompressedSize: false,
  },
  server: { proxy: { '/graphql': { target: SERVER, ws: true }, '/api': { target: SERVER } } },
}))
