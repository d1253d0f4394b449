import { expect, onTestFinished, test } from 'vitest'
import { clientOf, eventually } from '../support/client'
import { startCommand } from '../support/command'
import { scratchSquid } from '../support/squid'
import { NOTE_SCHEMA, notes } from './samples'

test('dev reloads a squid when its code or its schema changes, and outlasts a slip in either', async () => {
  const squid = scratchSquid({
    ...notes({ top: "import { word } from './word'", text: 'word' }),
    files: { 'src/word.ts': "export const word = 'first'", 'metasave.toml': 'squids = ["src/main.ts"]' },
  })
  const dev = startCommand(['dev', '--no-demo', '--port', '0', '--rpc-port', '0'], { cwd: squid.directory })
  onTestFinished(() => void dev.child.kill('SIGKILL'))
  const client = clientOf(await eventually(() => /GraphQL +(\S+)\/graphql/.exec(dev.printed.stdout)![1]))
  const shows = (fields: string, note: object) =>
    eventually(async () => expect(await client.query(`{ notes { ${fields} } }`)).toEqual({ notes: [note] }))
  await shows('text', { text: 'first' })

  squid.write('src/word.ts', "export { word } from './deeper/word'")
  squid.write('src/deeper/word.ts', 'export const word =')
  await dev.says(/word\.ts, line 1: Expression expected\.\n {2}The code from before runs on/)
  await shows('text', { text: 'first' })
  squid.write('src/deeper/word.ts', "export const word = 'second'")
  await shows('text', { text: 'second' })

  squid.write('schema.graphql', `${NOTE_SCHEMA} type Game @entity { id: ID! }`)
  await dev.says(/takes names that the API uses already: Game/)
  squid.write('schema.graphql', 'type Note @entity {')
  await dev.says(/schema\.graphql, line 1/)
  squid.write('schema.graphql', NOTE_SCHEMA.replace('text:', 'rank: Int text:'))
  await shows('text rank', { text: 'second', rank: null })

  expect(dev.printed.stderr.match(/Reloaded notes/g)).toHaveLength(2)
  expect(await dev.stop()).toMatchObject({ status: 0 })
})
