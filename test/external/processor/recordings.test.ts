import { describe } from 'vitest'
import { PROCESSORS } from '../../processor/differential'
import { fixture } from '../../support/node'
import { recordingSuite } from './recording-suite'

describe.each(['random', 'hidden', 'release-2021', 'release-2022', 'release-2023'])('%s', (name) =>
  recordingSuite(fixture(name), PROCESSORS),
)
