import { MetasaveError } from 'metasave-indexer/client'
import type { FormEvent } from 'react'
import { useKeptForm } from '../../data/kept-form'
import { useField } from '../../data/url-fields'
import { Panel } from '../../parts/page'
import { Failure } from '../../parts/states'
import { useDevRoute, type DevChain } from './dev-chain'
import { Writers } from './writers'
import { Written, type Write } from './written'

/** Each call, with the fields that it takes beside the game. */
const CALLS: Record<string, { label: string; fields: string[] }> = {
  set: { label: 'Set a key', fields: ['player', 'route', 'key', 'value'] },
  add: { label: 'Add to a counter', fields: ['route', 'key', 'amount'] },
  remove: { label: 'Remove a key', fields: ['player', 'route', 'key'] },
  registerGame: { label: 'Register a game', fields: [] },
  addAuthority: { label: 'Add an authority', fields: ['account', 'access'] },
  removeAuthority: { label: 'Remove an authority', fields: ['account'] },
}

function valueOf(text: string, kind: string): unknown {
  if (kind === 'Text') return text
  if (kind === 'Hex') return { hex: text.trim() }
  if (/^\s*-?\d+\s*$/.test(text)) return Number(text)
  throw new MetasaveError('BAD_WRITE', 'The value is not a whole number. Choose Text or Hex for other values.')
}

export function WriteForm({ accounts }: Pick<DevChain, 'accounts'>) {
  const [asked, setOp] = useField('call', 'set')
  const op = Object.hasOwn(CALLS, asked) ? asked : 'set'
  const { keeping, kept } = useKeptForm()
  const { call, isBusy, reply, error } = useDevRoute<Write>('write')
  const takes = (field: string) => CALLS[op].fields.includes(field)

  function write(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault()
    const { signer, kind, ...given } = Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>
    const addressOf = (text = '') =>
      accounts.find(({ name }) => name.toLowerCase() === text.trim().toLowerCase())?.address ??
      (text.trim() || undefined)
    if (isBusy) return
    void call(() => ({
      account: signer,
      writes: [
        {
          ...given,
          op,
          game: Number(given.game),
          player: addressOf(given.player),
          account: addressOf(given.account),
          amount: takes('amount') ? Number(given.amount) : undefined,
          value: takes('value') ? valueOf(given.value, kind) : undefined,
        },
      ],
    }))
  }

  const input = (name: string, label: string, attributes: object, initial?: string | number) =>
    takes(name) && (
      <label>
        {label} <input {...kept(name, initial)} autoComplete="off" {...attributes} />
      </label>
    )
  const choice = (name: string, label: string, options: string[]) => (
    <label>
      {label}
      <select {...kept(name)}>
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </label>
  )

  return (
    <Panel title="Write" aside={<Writers accounts={accounts} />}>
      <form className="fields" onSubmit={write} {...keeping}>
        <label>
          Call
          <select value={op} onChange={({ target }) => setOp(target.value)}>
            {Object.entries(CALLS).map(([name, { label }]) => (
              <option key={name} value={name}>
                {label}
              </option>
            ))}
          </select>
        </label>
        {choice(
          'signer',
          'Signed by',
          accounts.flatMap(({ name, funded }) => (funded ? name : [])),
        )}
        <label>
          Game <input {...kept('game', 0)} type="number" required min={0} max={2 ** 32 - 1} />
        </label>
        {input('player', 'Player', { list: 'accounts', placeholder: 'None: the world' })}
        {takes('route') && choice('route', 'Route', ['EXTERNAL', 'INTERNAL'])}
        {input('key', 'Key', {}, 'Greeting')}
        {input('value', 'Value', {}, 'hello')}
        {takes('value') && choice('kind', 'As', ['Text', 'Number', 'Hex'])}
        {input('amount', 'Amount', { type: 'number', required: true }, 1)}
        {input('account', 'Account', { list: 'accounts', required: true })}
        {takes('access') && choice('access', 'Access', ['EXTERNAL', 'INTERNAL_EXTERNAL'])}
        <datalist id="accounts">
          {accounts.map(({ name }) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        <button className="primary" aria-disabled={isBusy}>
          {isBusy ? 'Writing…' : 'Write'}
        </button>
      </form>
      {error && <Failure error={error} />}
      {reply && <Written {...reply} />}
    </Panel>
  )
}
