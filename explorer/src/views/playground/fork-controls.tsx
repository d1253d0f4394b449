import { useState } from 'react'
import { plural } from '../../parts/figures'
import { Panel } from '../../parts/page'
import { Failure } from '../../parts/states'
import { useDevRoute } from './dev-chain'

export function ForkControls({ wasHeld }: { wasHeld: boolean }) {
  const [isHeld, setHeld] = useState(wasHeld)
  const finality = useDevRoute('finality')
  const fork = useDevRoute<{ orphaned: unknown[] }>('fork')
  const error = finality.error ?? fork.error

  function hold(held: boolean): void {
    setHeld(held)
    void finality.call(() => ({ held }))
  }

  return (
    <Panel title="Fork" aside={<span className="muted">Hold finality, write, then fork</span>}>
      <div className="fields">
        <label className="check">
          <input type="checkbox" checked={isHeld} onChange={({ target }) => hold(target.checked)} /> Hold finality
        </label>
        <button aria-disabled={fork.isBusy} onClick={() => fork.isBusy || fork.call(() => ({}))}>
          Fork the chain
        </button>
      </div>
      {error && <Failure error={error} />}
      {fork.reply && (
        <p className="notice good" role="status">
          The fork orphaned {plural(fork.reply.orphaned.length, 'block')}.
        </p>
      )}
    </Panel>
  )
}
