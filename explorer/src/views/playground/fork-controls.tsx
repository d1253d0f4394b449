import { useState } from 'react'
import { useChain } from '../../data/chain'
import { plural } from '../../parts/figures'
import { Panel } from '../../parts/page'
import { Failure } from '../../parts/states'
import { useDevRoute, type DevChain } from './dev-chain'

/** Shows what the chain says, which another tab or a restart may change. A click shows only until it is read back. */
function HoldFinality({ chain, readAgain }: ControlsProps) {
  const { call, isBusy, reply, error } = useDevRoute('finality')
  const [click, setClick] = useState<{ held: boolean; over: DevChain }>()
  if (click && isBusy && click.over !== chain) setClick({ ...click, over: chain })
  const isHeld = click && (isBusy || (reply && click.over === chain)) ? click.held : chain.finalityHeld

  function hold(held: boolean): void {
    setClick({ held, over: chain })
    void call(() => ({ held })).then(readAgain)
  }

  return (
    <>
      <label className="check">
        <input type="checkbox" checked={isHeld} onChange={({ target }) => hold(target.checked)} /> Hold finality
      </label>
      {error && <Failure error={error} />}
    </>
  )
}

interface ControlsProps {
  chain: DevChain
  readAgain(): void
}

export function ForkControls(props: ControlsProps) {
  const fork = useDevRoute<{ orphaned: unknown[] }>('fork')
  const { best, finalized } = useChain().status!
  const open = best!.height - (finalized?.height ?? 0)
  const aside = open > 0 ? `${plural(open, 'block')} not final` : 'Hold finality, write, then fork'
  return (
    <Panel title="Fork" aside={<span className="muted">{aside}</span>}>
      <div className="fields">
        <HoldFinality {...props} />
        <button aria-disabled={fork.isBusy} onClick={() => fork.isBusy || fork.call(() => ({}))}>
          Fork the chain
        </button>
      </div>
      {fork.error && <Failure error={fork.error} />}
      {fork.reply && (
        <p className="notice good" role="status">
          The fork orphaned {plural(fork.reply.orphaned.length, 'block')}.
        </p>
      )}
    </Panel>
  )
}
