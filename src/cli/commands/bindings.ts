import { writeFileSync } from 'node:fs'
import { type Command, Option } from 'commander'
import type { manifests } from 'metasave-indexer/client'
import { cannotWrite } from '../../file-faults'
import { gameId, parseValue } from '../../settings/values'
import { csharpBindings } from '../bindings/csharp'
import { outlineOf } from '../bindings/outline'
import { typescriptBindings } from '../bindings/typescript'
import { endWithReader } from '../change-text'
import { addOptions } from '../config'
import { readManifestFile } from '../manifest/file'
import { manifestInForce } from '../manifest/in-force'
import { askServer, type ServerFlags, URL_OPTION } from '../server'

interface BindingsFlags extends ServerFlags {
  lang: 'ts' | 'csharp'
  file?: string
  out?: string
  sdk: string
  class?: string
}

const EXAMPLES = `
A server that wants an API key gets the one in METASAVE_API_KEY.

Examples:
  metasave bindings 7 --lang ts --out racer.ts                       from the manifest that game 7 has published
  metasave bindings 7 --lang csharp --file racer.json --out Racer.cs  from a file, with no server`

export function register(program: Command): void {
  const sdk = new Option('--sdk <module>', 'for TypeScript: where the game imports the SDK from')
  const command = program
    .command('bindings <game>')
    .description("Write typed accessors for a game's keys")
    .addOption(new Option('--lang <language>', 'the language').choices(['ts', 'csharp']).makeOptionMandatory())
    .option(...URL_OPTION)
    .addOption(new Option('--file <file>', 'a manifest to use, and not the published one').conflicts('url'))
    .option('--out <file>', 'where to write (default: standard output)')
    .addOption(sdk.choices(['metasave-client', 'metasave-indexer/client']).default('metasave-client'))
    .option('--class <name>', "for C#: what to name the class after (default: the manifest's name)")
    .addHelpText('after', EXAMPLES)
  addOptions(command).action((game: string, flags: BindingsFlags) => write(parseValue('The game', gameId, game), flags))
}

async function write(game: number, flags: BindingsFlags): Promise<void> {
  const manifest: manifests.Manifest =
    flags.file === undefined
      ? await askServer(flags, (metasave) => manifestInForce(metasave, game))
      : readManifestFile(flags.file).manifest
  const outline = outlineOf(game, manifest)
  const code =
    flags.lang === 'ts'
      ? typescriptBindings(outline, flags.sdk)
      : csharpBindings(outline, flags.class ?? manifest.name ?? '')
  if (flags.out === undefined) {
    endWithReader()
    return void process.stdout.write(code)
  }
  try {
    writeFileSync(flags.out, code)
  } catch (error) {
    throw cannotWrite(flags.out, error)
  }
}
