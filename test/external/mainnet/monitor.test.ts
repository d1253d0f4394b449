import { expect, it } from 'vitest'
import { loadRecording } from '../../../src/chain/recording/load'
import { EVENTS_KEY } from '../../../src/chain/well-known-keys'
import { captureLog, eventually, nodeOf } from '../../chain/following'
import { blockAfter, writeRecording } from '../../chain/made-up-recording'
import { monitorOf } from '../../monitor/monitored'
import { filesIn, readMetadata, readSample } from './samples'

const ACCOUNT = `0x${'11'.repeat(32)}`
const blocks = filesIn('blocks').map(readSample)

// From before V14 to staking on Asset Hub. State other than events is empty, so each item gives its default.
it.each(['polkadot-26', 'polkadot-9110', 'kusama-1002000', 'statemint-2000003'])(
  'monitors a node of %s',
  async (name) => {
    const [specName, specVersion] = name.split('-').map((part) => Number(part) || part)
    const metadata = readMetadata(`${name}.scale.gz`)
    const { events = '0x00' } =
      blocks.find((block) => block.metadata.includes(`${name}.`) && block.metadataExact !== false && block.events) ?? {}
    const file = writeRecording([
      { kind: 'chain', name, properties: { tokenDecimals: [10] } },
      { kind: 'runtime', version: { specName, specVersion, implName: '', implVersion: 0 }, metadata },
      blockAfter(undefined, name, { storage: { [EVENTS_KEY]: events }, specVersion: Number(specVersion) }),
    ])
    const node = await nodeOf(await loadRecording(file))
    const lines = captureLog()
    const monitor = await monitorOf({ rpc: [node.url] })
    await eventually(async () => expect(await monitor.gauges(node.url)).toHaveProperty('best_block'))
    expect([lines, await monitor.gauges(node.url)]).toMatchObject([[], { total_issuance: 0, validators: 0 }])

    const ask = async (path: string) => {
      const { error, result } = await monitor.get(path, { account_id: ACCOUNT, account_address: ACCOUNT, era_index: 3 })
      return error ?? result
    }
    expect((await ask('query/system/events')).length > 0).toBe(events !== '0x00')
    expect(await ask('query/staking/erasStakers')).toEqual({ total: 0, own: 0, others: [] })
    expect(await ask('query/staking/unappliedSlashes')).toEqual([])
    expect(await ask('query/staking/erasRewardPoints')).toEqual({ total: 0, individual: {} })
    expect(await ask('query/system/account')).toMatchObject({ nonce: 0, data: { free: 0 } })
    expect(await ask('derive/staking/validators')).toEqual({ validators: [], nextElected: [] })
    expect(await ask('custom/getSlashAmount')).toBe(0)
  },
)
