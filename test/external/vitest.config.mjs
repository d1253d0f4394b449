import { defineConfig } from 'vitest/config'
import base from '../../vitest.config.mjs'

// The checks that need more than Node.js. The steps in .ci/steps install it and name the files to run.
export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['test/external/**/*.test.{ts,mjs}'],
    exclude: [],
    isolate: true,
    // Some install programs in their scratch folders, and memory may be mounted so that none can run there.
    globalSetup: base.test.globalSetup.filter((file) => !file.includes('scratch-in-memory')),
  },
})
