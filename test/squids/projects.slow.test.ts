import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { scratchIndex } from '../support/scratch'
import { scratchSquid, squidsReach } from '../support/squid'
import { kills, notes } from './samples'

async function textsOf(file: string): Promise<string[]> {
  const { service } = await scratchIndex(kills(1), {}, { settings: { squids: [{ file }] } })
  await squidsReach(service, 1)
  return (await service.query('{ notes { text } }')).notes.map(({ text }: any) => text)
}

test('a project of ES modules loads, with `.js` in its imports and with `import.meta`', async () => {
  const { file, directory } = scratchSquid({
    ...notes({ top: "import { place } from './place.js'", text: 'place' }),
    files: {
      'package.json': '{ "type": "module" }',
      'src/place.ts': 'export const place = [import.meta.url, import.meta.filename, import.meta.dirname].join()',
    },
  })
  const own = join(directory, 'src', 'place.ts')
  const place = [pathToFileURL(own), own, join(directory, 'src')].join()
  expect(await textsOf(file)).toEqual([place, place])
})

test.each([
  ['commonjs', ts.ModuleKind.CommonJS],
  ['module', ts.ModuleKind.ES2022],
])('a project that is compiled to the type %s runs with its compiled model', async (type, module) => {
  const { directory, write } = scratchSquid({ ...notes(), files: { 'package.json': JSON.stringify({ type }) } })
  const compilerOptions = {
    module,
    target: ts.ScriptTarget.ES2020,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  }
  for (const path of readdirSync(join(directory, 'src'), { recursive: true, encoding: 'utf8' }))
    if (path.endsWith('.ts')) {
      const source = readFileSync(join(directory, 'src', path), 'utf8')
      write(join('lib', path.replace(/ts$/, 'js')), ts.transpileModule(source, { compilerOptions }).outputText)
    }
  expect(await textsOf(join(directory, 'lib', 'main.js'))).toEqual(['seen', 'seen'])
})
