import { ApiPromise, Keyring, WsProvider } from '@polkadot/api'
import { expect, onTestFinished, test } from 'vitest'
import { startDevChain, type DevChainOptions } from '../../src/devnet'
import { LONGEST_BLOCK_TIME_MS } from '../../src/devnet/options'
import { eventually } from '../support/client'
import { scratchDirectory } from '../support/scratch'

const DAY_MS = 86_400_000
const dayOf = (time: number) => new Date(time).toISOString().slice(0, 10)

async function start(options: Partial<DevChainOptions>) {
  const chain = await startDevChain({ directory: scratchDirectory(), port: 0, idleBlockMs: 0, ...options })
  const api: any = await ApiPromise.create({ provider: new WsProvider(chain.url) })
  const close = () => api.disconnect().then(chain.close)
  onTestFinished(close)
  async function send(name: string, call: any) {
    const signer = new Keyring({ type: 'sr25519' }).addFromUri(`//${name}`)
    return call.signAndSend(signer, { nonce: await api.rpc.system.accountNextIndex(signer.address) })
  }
  const day = async () => dayOf((await api.query.timestamp.now()).toNumber())
  async function lastCalls(): Promise<string[]> {
    const { block } = await api.rpc.chain.getBlock((await chain.heads()).best.hash)
    return block.extrinsics.slice(1).map(({ method }: any) => method.method)
  }
  return { chain, api, send, day, lastCalls, close }
}

test('the clock starts in the past, moves only forward, and outlasts a fork and a restart', async () => {
  const directory = scratchDirectory()
  const { chain, api, send, day, lastCalls, close } = await start({ directory, startTime: Date.UTC(2001, 0, 1, 12) })
  await chain.holdFinality()
  expect(await day()).toBe('2001-01-01')
  await chain.advanceTime(DAY_MS)
  expect(await day()).toBe('2001-01-02')

  await chain.setTime(Date.UTC(2200, 5, 1, 12))
  await send('Alice', api.tx.system.remark('later'))
  expect(await lastCalls()).toEqual(['remark'])
  expect(await day()).toBe('2200-06-01')
  await chain.fork({ depth: 2 })
  expect(await day()).toBe('2200-06-01')

  await expect(chain.setTime(Date.UTC(2200, 4, 1))).rejects.toThrow(
    /cannot go back to 2200-05-01.* block of 2200-06-01/,
  )
  await expect(chain.advanceTime(Number.MAX_SAFE_INTEGER)).rejects.toMatchObject({ code: 'BAD_TIME' })
  await expect(chain.advanceTime(-1)).rejects.toMatchObject({ code: 'DEV_CHAIN_REFUSED' })
  const before = (await api.query.timestamp.now()).toNumber()
  await close()

  const again = await start({ directory })
  await again.chain.newBlock()
  expect(await again.day()).toBe('2200-06-01')
  // The runtime alone would add 1 ms for each of the two blocks.
  expect((await again.api.query.timestamp.now()).toNumber()).toBeGreaterThan(before + 2)
})

test('under a fixed block time, transactions are answered at once and wait for the next block', async () => {
  const { chain, api, send, lastCalls } = await start({ blockTimeMs: LONGEST_BLOCK_TIME_MS })
  await chain.holdFinality()
  const { best } = await chain.heads()
  await send('Alice', api.tx.metasave.worldUpdateDataRecord(0, ['Season', 'winter'], 'External'))
  await send('Alice', api.tx.system.remark('needs a try in a block'))
  await expect(send('Player1', api.tx.system.remark('has no funds'))).rejects.toThrow(/1010/)
  expect((await chain.heads()).best).toEqual(best)

  const block = await chain.newBlock()
  expect(block.height).toBe(best.height + 1)
  expect(await lastCalls()).toEqual(['worldUpdateDataRecord', 'remark'])

  await chain.fork({ depth: 1, resubmit: true })
  expect(await lastCalls()).toEqual([])
  await chain.newBlock()
  expect(await lastCalls()).toEqual(['worldUpdateDataRecord', 'remark'])
})

test('under a fixed block time, blocks come unasked and take the transactions', async () => {
  const { chain, api, send } = await start({ blockTimeMs: 300 })
  await eventually(async () => expect((await chain.heads()).best.height).toBeGreaterThan(chain.startHeight + 2))
  await send('Bob', api.tx.metasave.worldUpdateDataRecord(1, ['Map', 'dunes'], 'External'))
  await eventually(async () => expect((await api.query.metasave.worldDataMap(1, 'External')).length).toBe(3))
})
