import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { clientSuite } from './client-suite'
import { commitHandlerSuite } from './commit-handler-suite'
import { typescriptKit } from './kit'
import { optionsSuite } from './options-suite'
import { privateSavesSuite } from './private-saves-suite'
import { buildTypescript, releasedSdkSuite } from './released-sdk-suite'
import { savedGamesSuite } from './saved-games-suite'
import { startStudio, type Studio } from './studio'
import { subPathSuite } from './sub-path-suite'
import { verifiedSuite } from './verified-suite'

// One development chain serves all of these.
let studio: Studio
beforeAll(async () => void (studio = await startStudio()))
afterAll(() => studio.close())

savedGamesSuite(typescriptKit('events'), () => studio)
subPathSuite(typescriptKit('socket'), () => studio)
privateSavesSuite(typescriptKit('events'), () => studio)
releasedSdkSuite(typescriptKit('events'), buildTypescript, () => studio)
commitHandlerSuite(() => studio)
clientSuite(() => studio)
optionsSuite(() => studio)
verifiedSuite(() => studio)

test('the two-devices example merges what both devices found', async () => {
  const script = join(__dirname, '../../examples/two-devices/main.mjs')
  const { stdout } = await promisify(execFile)(process.execPath, [script, studio.dev.url, studio.dev.rpcUrl])
  expect(stdout.trim().split('\n')).toEqual([
    'The desktop finds a sword: committed.',
    'The phone opens [sword], and loses its signal.',
    'The phone finds a lantern: pending.',
    'The desktop finds a shield: committed.',
    'The phone starts again, with a signal, and sends what it kept.',
    'Conflict: this device has [sword, lantern], the other saved [sword, shield].',
    'Its commit ends as merged, and the desktop opens [sword, shield, lantern].',
    'Versions, newest first: [sword, shield, lantern] [sword, shield] [sword]',
  ])
})
