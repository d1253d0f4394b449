import { typescriptKit } from './kit'
import { liveViewSuite } from './live-view-suite'

liveViewSuite([typescriptKit('socket'), typescriptKit('events'), typescriptKit('poll')])
