import { join } from 'node:path'
import type { Command } from 'commander'

const EXAMPLES = `
It reads schema.graphql, or else every .graphql file of the folder "schema". It replaces src/model/generated, and keeps
your other files in src/model.

Examples:
  metasave codegen
  metasave codegen squids/tally`

export function register(program: Command): void {
  program
    .command('codegen')
    .description("Write a squid's entity classes in src/model from its schema.graphql")
    .argument('[dir]', "the squid's project", '.')
    .addHelpText('after', EXAMPLES)
    .action(async (directory: string) => {
      const { generateModel } = await import('../../squids/codegen.js')
      generateModel(directory)
      console.log(`${join(directory, 'src/model')} is up to date.`)
    })
}
