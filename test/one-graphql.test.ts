// A user's project may have a graphql of its own. scripts/build/21-server-bundles.mjs says how ours keeps to one copy.
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { packagePath } from '../src/package'

const manifestAt = (...folder: string[]) => JSON.parse(readFileSync(packagePath(...folder, 'package.json'), 'utf8'))
const { dependencies } = manifestAt()

function graphqlRangeOf(name: string): string | undefined {
  const manifest = manifestAt('node_modules', name)
  return manifest.peerDependencies?.graphql ?? manifest.dependencies?.graphql
}

test('npm gives type-graphql the same graphql as us, whichever the project has', () => {
  expect(dependencies.graphql).toBe(graphqlRangeOf('type-graphql'))
})

test('other libraries that use graphql are bundled', () => {
  // type-graphql loads graphql-scalars, but our own scalars take the place of those.
  expect(Object.keys(dependencies).filter(graphqlRangeOf)).toEqual(['graphql-scalars', 'type-graphql'])
})
