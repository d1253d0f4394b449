import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { packagePath } from '../../../src/package'
import { address } from '../../chronicle/forge'
import { clientOf, eventually } from '../../support/client'
import { runCommand, startCommand } from '../../support/command'
import { DATABASE_KINDS } from '../../support/database'
import { scratchDatabase, scratchDirectory, scratchNode } from '../../support/scratch'
import { squidsReach } from '../../support/squid'
import { ALICE, BOB, call, called, CLUB, CODE, codeChanged, contractsChain, create } from './contracts-chain'
import { GUILD, instantiated, OTHER_CODE, saying } from './contracts-chain'
import { guildMetadata, SELECTORS, TOPICS } from './guild'
import { configFor } from './config'
import { hex, integer, text } from './scale'

const MANUAL = readFileSync(packagePath('docs/contracts.md'), 'utf8')
const examples = (language: string) =>
  [...MANUAL.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(([, code]) => code)
const MOST = 2n ** 128n - 1n

/** Block 3 replaces the guild's code on a branch that is then abandoned. */
function forkedChain(folder: string): string {
  const forge = contractsChain(14)
  const birth = (contract: string) => ({
    by: ALICE,
    call: ['Contracts.instantiate', { codeHash: CODE, data: create('All for one', MOST) }] as [string, object],
    events: [instantiated(ALICE, contract)],
  })
  forge.add({ calls: [birth(GUILD), birth(CLUB)] })
  const parent = forge.add({
    calls: [
      saying(BOB, GUILD, 'a\0b'),
      saying(BOB, CLUB, 'elsewhere'),
      {
        by: BOB,
        call: call(GUILD, hex(SELECTORS['Bank::deposit'], ALICE, integer(128, MOST)), MOST),
        events: [['Contracts.ContractEmitted', [GUILD, hex(text('more'), 'ff')], [TOPICS.Said]], called(BOB, GUILD)],
      },
    ],
  })
  const upgrade = saying(ALICE, GUILD, 'abandoned')
  forge.add({
    calls: [{ ...upgrade, events: [codeChanged(GUILD, CODE, OTHER_CODE), ...upgrade.events] }],
    finalized: 2,
  })
  forge.add({ calls: [saying(ALICE, GUILD, 'kept')], parent, finalized: 2 })
  forge.add({})
  return forge.save(join(folder, 'chain.jsonl.gz'))
}

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test("the manual's contract is indexed, pushed, undone by a fork, and built again when the list changes", async () => {
    const cwd = scratchDirectory()
    const node = await scratchNode(forkedChain(cwd), { from: 2 })
    const database = await scratchDatabase(kind)
    const bundle = guildMetadata(5)
    bundle.source.wasm = '0x0061736d'
    const saved = `\uFEFF${JSON.stringify(bundle, null, 2).replaceAll('\n', '\r\n')}`
    writeFileSync(join(cwd, 'guild.contract'), Buffer.from(saved, 'utf16le'))
    writeFileSync(join(cwd, 'metasave.toml'), examples('toml')[0])
    const start = async () => {
      const command = startCommand(['start', '--rpc', node.url, '--port', '0', ...database.flags], { cwd })
      onTestFinished(async () => void (await command.stop('SIGKILL')))
      const client = clientOf((await command.says(/GraphQL is at (\S+)\/graphql/))[1])
      await client.reach(node.heads)
      await squidsReach(client, node.heads.best.height)
      return { command, client }
    }

    const { command, client } = await start()
    const [query, subscription] = examples('graphql')
    expect(await client.query(query)).toEqual({
      contractCalls: [{ caller: address(2), name: 'Bank::deposit', args: { to: address(1), amount: `${MOST}` } }],
    })
    const { contractEvents, contractInstantiations, events } = await client.query(`{
      contractInstantiations { name args time }
      contractEvents(orderBy: id_ASC) { id args topics data fault faultDetail }
      events(where: { name_eq: "Contracts.ContractEmitted" }, orderBy: id_ASC) { id }
    }`)
    expect(contractInstantiations).toEqual([
      {
        name: 'new',
        args: { motto: 'All for one', fee: `${MOST}` },
        time: expect.stringMatching(/^1970-01-01T00:00:06/),
      },
    ])
    expect(contractEvents).toMatchObject([
      { id: events[0].id, args: { text: { hex: '0x610062' } }, topics: [TOPICS.Said], data: '0x0c610062', fault: null },
      {
        id: events[2].id,
        args: null,
        data: '0x106d6f7265ff',
        fault: 'TRAILING_BYTES',
        faultDetail: 'As Said, 1 byte is left over.',
      },
    ])

    const pushed = client.subscribe(subscription)
    onTestFinished(pushed.close)
    const isPushed = (...texts: unknown[]) =>
      eventually(() =>
        expect(pushed.values.at(-1)?.map(({ args }: any) => args.text)).toEqual([...texts, { hex: '0x610062' }]),
      )
    const contracts =
      '{ contracts(orderBy: id_ASC) { name codeHash eventCount undecodedCount codeChanges { height } } }'
    await isPushed()
    node.next()
    await isPushed('abandoned')
    expect((await client.query(contracts)).contracts).toMatchObject([
      { codeHash: OTHER_CODE, codeChanges: [{ height: 3 }] },
    ])
    await command.says(new RegExp(`The contract ${address(10)} runs the code ${OTHER_CODE}, so its data is kept raw`))
    node.next(2)
    await isPushed('kept')
    const guild = { name: 'Guild', codeHash: CODE, eventCount: '3', undecodedCount: '1', codeChanges: [] }
    expect((await client.query(contracts)).contracts).toEqual([guild])

    const sql = await runCommand(['sql', examples('sql')[0], '--format', 'csv', ...database.flags], { cwd })
    expect(sql.stdout).toBe('fault,count\nTRAILING_BYTES,1\n')
    await pushed.close()
    expect(await command.stop()).toMatchObject({ status: 0 })

    writeFileSync(
      join(cwd, 'metasave.toml'),
      `${examples('toml')[0]}[[contracts]]\naddress = "${CLUB}"\nmetadata = "guild.contract"`,
    )
    const again = await start()
    await again.command.says(/The squid contracts has changed, so its tables are built again/)
    await eventually(async () =>
      expect((await again.client.query(contracts)).contracts).toEqual([
        guild,
        { ...guild, name: 'guild', eventCount: '1', undecodedCount: '0' },
      ]),
    )
  })
})

test('an unsupported version refuses the start, with the name of its file', async () => {
  const cwd = scratchDirectory()
  configFor([{ address: GUILD, metadata: [guildMetadata(6)] }], cwd)
  const { status, stderr } = await runCommand(['index', '--replay', forkedChain(cwd)], { cwd })
  expect(stderr).toContain(
    '0-0.json has metadata version 6, which is for pallet-revive. Versions 0 to 5 are supported.',
  )
  expect(stderr).not.toMatch(/^\s+at /m)
  expect(status).toBe(1)
})
