import { publicKey } from 'metasave-indexer/client'
import { createContext, useCallback, useContext, useEffect, useState, type ReactNode } from 'react'
import { useQuery } from './use-query'

const POOL_ACCOUNTS = `query PoolAccounts($accounts: [Address!]!) {
  poolAccounts(among: $accounts) { account isStash pool name stake }
}`

/** The accounts of every pallet begin with "modl". */
function isOfAPallet(address: string): boolean {
  try {
    return publicKey(address).startsWith('0x6d6f646c')
  } catch {
    // A URL may hold anything, and its view names what is wrong.
    return false
  }
}

export interface PoolAccount {
  account: string
  isStash: boolean
  pool: number
  name: string | null
  stake: string | null
}

const Context = createContext({ found: [] as PoolAccount[], want: (_account: string) => () => {} })

/** Asks in one query about all the accounts on the screen that could be a pool's. */
export function PoolAccountsProvider({ children }: { children: ReactNode }) {
  const [wanted, setWanted] = useState<string[]>([])
  const want = useCallback((account: string) => {
    setWanted((old) => [...old, account])
    return () => setWanted((old) => old.toSpliced(old.indexOf(account), 1))
  }, [])
  const accounts = [...new Set(wanted)].sort()
  // Where staking is not indexed this fails, and an account goes by its address.
  const { data } = useQuery<{ poolAccounts: PoolAccount[] }>(accounts.length > 0 ? POOL_ACCOUNTS : null, { accounts })
  return <Context.Provider value={{ found: data?.poolAccounts ?? [], want }}>{children}</Context.Provider>
}

/** The pool whose stash or reward account this is. */
export function usePoolOf(address: string | null): PoolAccount | undefined {
  const { found, want } = useContext(Context)
  useEffect(() => (address && isOfAPallet(address) ? want(address) : undefined), [address])
  return found.find(({ account }) => account === address)
}
