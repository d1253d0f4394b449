import type { FormEvent } from 'react'
import { apiKey, signIn } from '../data/client'
import { Panel } from './page'

function submit(event: FormEvent<HTMLFormElement>): void {
  event.preventDefault()
  signIn(event.currentTarget.querySelector('input')!.value)
}

export function KeyForm() {
  return (
    <Panel title="This server needs an API key">
      <form className="fields" onSubmit={submit}>
        <label>
          {apiKey ? 'That key is not known. Try another' : 'API key'}
          <input type="password" required autoFocus autoComplete="off" />
        </label>
        <button className="primary">Continue</button>
      </form>
    </Panel>
  )
}
