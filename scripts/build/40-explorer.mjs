import { join } from 'node:path'
import { build } from 'vite'
import { root } from '../run.mjs'

// Vite would take a test runner's NODE_ENV, and bundle React's slow build.
process.env.NODE_ENV = 'production'
await build({ configFile: join(root, 'explorer/vite.config.mjs'), configLoader: 'native' })
