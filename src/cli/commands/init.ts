import { resolve } from 'node:path'
import type { Command } from 'commander'
import { printable } from '../../printable'
import { filePath, parseValue } from '../../settings/values'

const EXAMPLES = `
It writes nothing if one of its files is there already.

Example:
  metasave init my-squid`

export function register(program: Command): void {
  program
    .command('init')
    .description('Start a project with a squid of your own: a schema, a handler and a test')
    .argument('<dir>', "the project's folder, which is made if need be")
    .addHelpText('after', EXAMPLES)
    .action(run)
}

async function run(typed: string): Promise<void> {
  const directory = resolve(parseValue('The folder', filePath, typed))
  const { initProject } = await import('../../squids/init.js')
  initProject(directory)
  console.log(`Wrote a squid that keeps daily totals. In ${printable(directory)}, run:

  npm install
  npm test
  npm run dev

Then ask the API for { dailyTotals { day game changes } }, and make schema.graphql and src/main.ts your own.`)
}
