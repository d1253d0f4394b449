import type { MetasaveError } from 'metasave-indexer/client'
import { useEffect, useState } from 'react'
import { useChain } from '../../data/chain'
import { asError, callRoute } from '../../data/client'

/** What `GET /api/dev` tells. */
export interface DevChain {
  accounts: { name: string; address: string; funded: boolean }[]
  demo: { player: string; games: { shooter: number; platformer: number } } | null
  finalityHeld: boolean
}

/** A call to one of the development chain's routes, and how the last one went. */
export function useDevRoute<Reply>(name: string) {
  const [state, setState] = useState<{ isBusy?: boolean; reply?: Reply; error?: MetasaveError }>({})
  const { isDisconnected } = useChain()
  // That the server did not answer is no longer true once it does.
  useEffect(
    () => setState((old) => (!isDisconnected && old.error?.code === 'UNREACHABLE' ? {} : old)),
    [isDisconnected],
  )
  async function call(body: () => object): Promise<void> {
    setState({ isBusy: true })
    try {
      setState({ reply: await callRoute<Reply>(`/api/dev/${name}`, body()) })
    } catch (error) {
      setState({ error: asError(error) })
    }
  }
  return { ...state, call }
}
