import { defineConfig } from 'vitest/config'
import { SHORT_LIVED } from './test/support/short-lived.mjs'

export default defineConfig({
  // Without the alias, tests and libraries each load their own copy of graphql.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    include: ['test/**/*.test.{ts,mjs}'],
    // These need more than Node.js, and each has a script of its own.
    exclude: ['test/external/**'],
    globalSetup: [
      'test/support/scratch-in-memory.ts',
      'test/support/compile-worker.mjs',
      'test/support/shared-cluster.ts',
    ],
    setupFiles: ['test/support/quiet.ts', 'test/support/clean-slate.ts'],
    silent: 'passed-only',
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    isolate: false,
    execArgv: SHORT_LIVED,
  },
})
