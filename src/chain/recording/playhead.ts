import type { Heads, Hex } from '../chain'
import type { RecordedBlock, Recording, Step } from './recording'

/** A place in a recording: the chain as a node knew it after one step. */
export class Playhead {
  constructor(
    readonly recording: Recording,
    public position = recording.steps.length - 1,
  ) {}

  get step(): Step {
    return this.recording.steps[this.position]
  }

  get isAtEnd(): boolean {
    return this.position === this.recording.steps.length - 1
  }

  get heads(): Heads {
    const { best, finalized } = this.step
    return {
      best: { height: best.height, hash: best.hash },
      finalized: { height: finalized.height, hash: finalized.hash },
    }
  }

  find(hash: Hex): RecordedBlock | undefined {
    const block = this.recording.blocks.get(hash)
    return block && block.step <= this.position ? block : undefined
  }

  hashAt(height: number): Hex | null {
    if (height === 0) return this.recording.identity.genesisHash
    return this.recording.ancestor(this.step.best, height)?.hash ?? null
  }
}
