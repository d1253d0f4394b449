import fc from 'fast-check'
import { beforeEach, describe, expect, test } from 'vitest'
import { TOO_BIG, type Chain, type ChangeQuery } from '../../src/chain/chain'
import { NodeRefusal } from '../../src/chain/errors'
import { playerKey } from '../support/chain-builder.mjs'
import { fixture, type Recording, type TestNode } from '../support/node'
import { scratchNode, scratchRecording } from '../support/scratch'
import { range } from '../support/truth'
import { useQuickClock } from '../support/quick-clock'
import { backfill, captureLog, chainOf, nodeOf } from './following'

const METASAVE = '0xee938264ee1fc93c07546cd7a3f03352'
const PROOF = 'state_getReadProof'

let lines: string[]
beforeEach(() => void (lines = captureLog()))

function refusing(code: number, reason: string) {
  const refuse = () => {
    throw new NodeRefusal(code, reason, '')
  }
  return { methods: { [PROOF]: refuse } }
}

function queryOf(recording: Recording, since: number | null, at: number, prefixes = [METASAVE]): ChangeQuery {
  return { prefixes, since: since === null ? null : recording.block(since).hash, at: recording.block(at).hash }
}

async function changesOf(chain: Chain, query: ChangeQuery) {
  const found = { values: new Map(), isProved: true }
  for await (const { values, hole } of chain.changes(query)) {
    values.forEach((value, key) => found.values.set(key, value))
    found.isProved &&= !hole
  }
  return found
}

function trueChanges(recording: Recording, { prefixes, since, at, keys = [] }: ChangeQuery) {
  const keysAt = (block: string | null) => (block ? prefixes.flatMap((prefix) => recording.keys(block, prefix)) : [])
  const differs = (key: string) => recording.storage(at, key) !== (since && recording.storage(since, key))
  const changed = [...keysAt(since), ...keysAt(at)].filter(differs)
  return { values: new Map([...changed, ...keys].map((key) => [key, recording.storage(at, key)])), isProved: true }
}

describe('two blocks compared by their proofs', () => {
  // Few digits, so that keys split each other's leaves, end at branches, and lie beside the prefix.
  const key = fc
    .tuple(
      fc.constantFrom('0x7700', '0x7701', '0x77'),
      fc.array(fc.constantFrom('00', '01', '10', 'ab'.repeat(40)), { maxLength: 3 }),
    )
    .map(([start, rest]) => start + rest.join(''))
  const value = fc.option(fc.tuple(fc.constantFrom('01', '02'), fc.constantFrom(0, 1, 32, 33, 90)), { freq: 3 })
  const write = fc
    .tuple(key, value)
    .map(([storageKey, some]) => ({ storageKey, value: some && `0x${some[0].repeat(some[1])}` }))

  test.each([
    ['state version 1', 1, { stateVersion: 1 }],
    ['state version 0', 2, { stateVersion: 0 }],
    ['both versions, and Keccak', 3, { stateVersion: 0, hasher: 'keccak' }],
  ] as const)('differ in exactly the keys that changed, with %s', async (_, seed, options) => {
    const blocks = fc.sample(fc.array(write, { maxLength: 5 }), { seed, numRuns: 60 })
    const upgradeAt = (index: number) => (seed === 3 && index === 25 ? { stateVersion: 1 } : undefined)
    const build = (chain: any) => blocks.forEach((writes, index) => chain.block(writes, { upgrade: upgradeAt(index) }))
    const { url, recording } = await scratchNode(scratchRecording(build, options))
    const chain = await chainOf({ rpc: [url] })
    const height = fc.integer({ min: 0, max: 60 })
    const spans = fc.sample(fc.tuple(fc.option(height), height, fc.array(key, { maxLength: 2 })), { seed, numRuns: 40 })
    for (const [since, at, keys] of [...range(1, 60).map((at) => [at - 1, at, []] as const), ...spans]) {
      // Keys that are said to be huge are asked for in several pages.
      const named = { keys: [...keys], digits: at % 2 ? 2 ** 30 : undefined }
      const query = { ...queryOf(recording, since, at, at % 3 ? ['0x7700'] : ['0x7701', '0x770010']), ...named }
      expect(await changesOf(chain, query), `${since} to ${at}`).toEqual(trueChanges(recording, query))
    }
  })

  test("cost one request where the calls name the records, whatever the state's size", async () => {
    const write = (player: number) => ({
      game: 2,
      player: playerKey(player),
      key: 'name',
      value: `player ${player}`.repeat(5),
    })
    let named: string[] = []
    const node = await scratchNode(
      scratchRecording((chain) => {
        chain.block(range(1, 300).map((player) => ({ ...write(player), isHidden: true })))
        const writes = [{ ...write(1), value: 'another' }, ...range(301, 320).map(write)]
        chain.block(writes)
        named = writes.map((each) => chain.keyOf(each))
      }),
    )
    const chain = await chainOf({ rpc: [node.url] })
    expect((await changesOf(chain, queryOf(node.recording, null, 1))).values.size).toBeGreaterThan(300)
    const before = node.stats.calls[PROOF]
    const query = { ...queryOf(node.recording, 1, 2), keys: named }
    expect(await changesOf(chain, query)).toEqual(trueChanges(node.recording, query))
    expect([node.stats.calls[PROOF] - before, node.stats.calls.state_getKeysPaged]).toEqual([1, undefined])
  })

  test.each([0, 1] as const)('say what was too big to prove, in state version %i', async (stateVersion) => {
    const [big, small] = [`${METASAVE}11`, `${METASAVE}22`]
    const writes = [
      { storageKey: big, value: `0x${'ab'.repeat(20_000)}` },
      { storageKey: small, value: '0x01' },
    ]
    const build = (chain: any) => [writes, [{ storageKey: small, value: '0x02' }]].forEach((some) => chain.block(some))
    const { url, recording } = await scratchNode(scratchRecording(build, { stateVersion }), { maxResponse: 30_000 })
    const chain = await chainOf({ rpc: [url] })
    const values = new Map<string, unknown>([
      [big, TOO_BIG],
      [small, '0x01'],
    ])
    for (const keys of [[], [big, small]])
      expect(await changesOf(chain, { ...queryOf(recording, 0, 1), keys })).toEqual({ values, isProved: false })
    expect(await changesOf(chain, queryOf(recording, 1, 2))).toEqual({
      values: new Map([[small, '0x02']]),
      isProved: true,
    })
    await expect(chain.proof([big], recording.block(1).hash)).rejects.toMatchObject({ code: 'REPLY_TOO_BIG' })
  })

  test('give what a recording lists', async () => {
    const [{ recording }, chain] = [await nodeOf('hidden'), await chainOf({ replay: fixture('hidden') })]
    for (const since of [null, 100, 199]) {
      const { values } = await changesOf(chain, queryOf(recording, since, 200))
      // It also lists a key that was written and is as before.
      const truth = trueChanges(recording, { ...queryOf(recording, since, 200), keys: [...values.keys()] })
      expect(values).toEqual(truth.values)
    }
  })
})

describe('a node that lies', () => {
  const HEIGHT = 7
  const inProof = (change: (proof: string[]) => unknown) => () => (method: string, result: any) =>
    method === PROOF ? { ...result, proof: change(result.proof) } : result
  const LIES: Record<string, (node: TestNode) => NonNullable<TestNode['faults']['tamper']>> = {
    'changes a value': inProof((proof) => proof.map((item) => item.replace('4b696c6c73', '4b696c6c7a'))),
    'leaves out a node': inProof((proof) => proof.filter((item) => !item.includes('4b696c6c73'))),
    'cuts each node short': inProof((proof) => proof.map((item) => item.slice(0, -2))),
    'adds to each node what is not hex': inProof((proof) => proof.map((item) => `${item}zz`)),
    'swaps digits for other characters with their low byte': inProof((proof) =>
      proof.map((item) => item.replace('4b696c6c73', '4b696c6c7\u4e33')),
    ),
    'sends far too many nodes': inProof((proof) => [...proof, ...Array(5000).fill('0x00')]),
    'sends no list': inProof(() => 'proof'),
    "gives an earlier block's proofs":
      (node) =>
      (method, result, [keys]) =>
        method === PROOF ? node.readProof(keys, node.recording.block(1).hash) : result,
    'gives them with a header to match':
      (node) =>
      (method, result, [keys]) => {
        const { hash, header } = node.recording.block(1)
        const forged = (own: any) => (Number(own.number) === HEIGHT ? { ...own, stateRoot: header.stateRoot } : own)
        if (method === 'chain_getHeader') return forged(result)
        if (method === 'chain_getBlock') return { block: { ...result.block, header: forged(result.block.header) } }
        return method === PROOF ? node.readProof(keys, hash) : result
      },
  }

  async function liarAndQuestions(lie: string) {
    const liar = await nodeOf('release-2022')
    liar.faults.tamper = LIES[lie](liar)
    const { recording } = liar
    const query = queryOf(recording, null, HEIGHT)
    const [key] = recording.entries(HEIGHT, METASAVE).find(([, value]) => String(value).includes('4b696c6c73'))!
    return { liar, query, key, named: expect.stringContaining(`The node at ${liar.url} sent a `) }
  }

  test.each(Object.keys(LIES))('is named, and passed over, if it %s', async (lie) => {
    const { liar, query, key, named } = await liarAndQuestions(lie)
    const alone = await chainOf({ rpc: [liar.url] })
    await expect(changesOf(alone, query)).rejects.toMatchObject({ code: 'BAD_PROOF', message: named })
    await expect(alone.proof([key], query.at)).rejects.toMatchObject({ code: 'BAD_PROOF', message: named })

    const chain = await chainOf({ rpc: [liar.url, (await nodeOf('release-2022')).url] })
    await chain.heads()
    expect(await changesOf(chain, query)).toEqual(trueChanges(liar.recording, query))
    expect(lines).toEqual([named])
    await chain.storage([key], query.at)
    expect(liar.stats.calls.state_getStorage).toBeUndefined()
  })

  test('gets no false header into a backfill', async () => {
    const { liar, named } = await liarAndQuestions('gives them with a header to match')
    await expect(backfill(await chainOf({ rpc: [liar.url] }), 0, 20)).rejects.toMatchObject({ code: 'BAD_PROOF' })
    expect(await backfill(await chainOf({ rpc: [liar.url] }, { prove: 'off' }), 0, 20)).toHaveLength(21)
    const chain = await chainOf({ rpc: [liar.url, (await nodeOf('release-2022')).url] })
    await chain.heads()
    expect((await backfill(chain, 0, 20))[HEIGHT].header).toEqual(liar.recording.block(HEIGHT).header)
    expect(lines).toEqual([named])
  })

  test('does not get its word taken by calling a proof too big, while another node sends it', async () => {
    const [liar, honest] = [
      await nodeOf('release-2022', refusing(-32008, 'Response is too big')),
      await nodeOf('release-2022'),
    ]
    const chain = await chainOf({ rpc: [liar.url, honest.url] })
    const query = queryOf(honest.recording, 3, 4)
    await chain.heads()
    expect(await changesOf(chain, query)).toEqual(trueChanges(honest.recording, query))
  })

  test('does not get its word taken by giving no more proofs', async () => {
    const { liar, query } = await liarAndQuestions('changes a value')
    const chain = await chainOf({ rpc: [liar.url] })
    for (const noProofs of [false, true]) {
      liar.faults.noProofs = noProofs
      await expect(changesOf(chain, query)).rejects.toMatchObject({ code: 'BAD_PROOF' })
    }
  })
})

describe('there are no proofs', () => {
  const withManyKeys = (method: string, result: any) =>
    method === 'state_getKeysPaged' ? range(1000, 1999).map((number) => `0x${number}`) : result
  const asChopsticks = (method: string, result: any) =>
    ({ rpc_methods: { methods: ['dev_getReadProof'] }, [PROOF]: { proof: ['0x00'] } })[method] ?? result
  const withField = (method: string, result: any) =>
    method === 'chain_getHeader' ? { ...result, extrinsicsRoot: undefined, extension: {} } : result
  const withoutGenesis = (method: string, result: any) =>
    method === 'chain_getHeader' && Number(result.number) === 0 ? null : withField(method, result)

  test.each([
    ['the node lacks the method', { noProofs: true }],
    ['a gateway refuses it in its own words', refusing(-32000, 'This method is not allowed')],
    ['a gateway answers it with null', { methods: { [PROOF]: () => null } }],
    ['a gateway answers it with an HTTP error', { barred: PROOF }],
    ['a gateway calls every proof too big', { ...refusing(-32008, 'Response is too big'), tamper: withManyKeys }],
    ['the node is a fork by Chopsticks', { tamper: asChopsticks }],
    ['the headers are of another kind', { tamper: withField }],
    ['they are, and that of genesis is not to be had', { tamper: withoutGenesis }],
  ])('where %s', async (_, options) => {
    useQuickClock()
    const node = await nodeOf('release-2022', options)
    const chain = await chainOf({ rpc: [node.httpUrl] })
    await expect(changesOf(chain, queryOf(node.recording, 3, 4))).rejects.toMatchObject({ code: 'NO_PROOFS' })
    expect(await backfill(chain, 0, 5)).toHaveLength(6)
  })

  test('where the only node that has them is far behind', async () => {
    useQuickClock()
    const [gateway, behind] = [
      await nodeOf('release-2022', { noProofs: true }),
      await nodeOf('release-2022', { from: 5 }),
    ]
    const chain = await chainOf({ rpc: [gateway.url, behind.url] })
    await chain.heads()
    await expect(changesOf(chain, queryOf(gateway.recording, 26, 27))).rejects.toMatchObject({ code: 'NO_PROOFS' })
  })

  test('unless another node has them, and an archive without them outranks a pruned node', async () => {
    const [gateway, pruned] = [
      await nodeOf('release-2022', { noProofs: true }),
      await nodeOf('release-2022', { prune: 5 }),
    ]
    const chain = await chainOf({ rpc: [gateway.url, pruned.url] })
    const recent = queryOf(pruned.recording, 26, 27)
    expect(await changesOf(chain, recent)).toEqual(trueChanges(pruned.recording, recent))
    await expect(changesOf(chain, queryOf(pruned.recording, 3, 4))).rejects.toMatchObject({ code: 'NO_PROOFS' })
  })
})
