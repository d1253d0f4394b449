import { join } from 'node:path'
import { expect, test } from 'vitest'
import { key } from '../../chronicle/fill'
import { Forge } from '../../chronicle/forge'
import { renamed, STUDIO } from '../../decode/made-chain'
import { scratchDirectory, scratchIndex } from '../../support/scratch'

test('a chain whose hasher is not built in is indexed, and no hash is made up for it', async () => {
  const metadata = renamed(STUDIO.metadata, { BlakeTwo256: 'Poseidon' })
  const forge = new Forge({ kind: 'runtime', version: STUDIO.version, metadata })
  forge.add({})
  const { service } = await scratchIndex(forge.save(join(scratchDirectory(), 'chain.jsonl.gz')))

  expect(await service.database.query('select id, hash from analytics.extrinsics')).toEqual([{ id: '1-0', hash: null }])
  expect(await service.query('{ receipt(id: "1-0") { call } }')).toEqual({ receipt: { call: 'Timestamp.set' } })
  for (const query of ['{ receipt(id: "1-0") { hash } }', `{ receipt(id: "${key(7)}") { id } }`])
    await expect(service.query(query)).rejects.toThrow('hashes with Poseidon')
})
