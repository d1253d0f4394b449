import { typescriptKit } from './kit'
import { typedViewSuite } from './typed-view-suite'

typedViewSuite([typescriptKit('socket'), typescriptKit('poll')])
