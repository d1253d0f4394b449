import type { Command } from 'commander'
import { addressFormOf, manifests } from 'metasave-indexer/client'
import { UserError } from '../../errors'
import { log } from '../../log'
import { gameId, parseValue } from '../../settings/values'
import { endWithReader, jsonLine } from '../change-text'
import { addOptions } from '../config'
import { draftManifest } from '../manifest/draft'
import { manifestFileText, readManifestFile } from '../manifest/file'
import { countFits, fitsText, type KeyFit, totalsOf } from '../manifest/fit'
import { manifestInForce } from '../manifest/in-force'
import { publishedManifest, storedValues } from '../manifest/stored'
import { manifestTable } from '../manifest/table'
import { askServer, type ServerFlags, URL_OPTION } from '../server'
import { addSigningOptions, type SigningFlags, withWriter, writtenText } from '../signing'

interface ManifestFlags extends ServerFlags, SigningFlags {
  game?: number
}

const EXAMPLES = `
Stored values and published manifests come from a server. One that wants an API key gets METASAVE_API_KEY.
publish signs as "metasave write" does, and needs internal access to the game.

Examples:
  metasave manifest draft 7 > manifest.json                       guess types from what game 7 has stored
  metasave manifest check manifest.json --game 7                  name mistakes, and count values that would not fit
  metasave manifest publish manifest.json --game 7 --account Bob
  metasave manifest show 7`

const gameOf = (name: string) => (typed: string) => parseValue(name, gameId, typed)

export function register(program: Command): void {
  const manifest = program
    .command('manifest')
    .description("Draft, check, publish or show what a game's keys mean")
    .addHelpText('after', EXAMPLES)
  const command = (usage: string, description: string) =>
    manifest
      .command(usage)
      .description(description)
      .option(...URL_OPTION)
      .addHelpText('after', EXAMPLES)

  addOptions(command('check <file>', "name a manifest's mistakes, and count stored values that would not fit"))
    .option('--game <id>', 'the game whose stored values to try', gameOf('--game'))
    .option('--json', 'print the counts as JSON')
    .action(check)
  addSigningOptions(command('publish <file>', 'check a manifest, and store it on the chain'))
    .requiredOption('--game <id>', 'the game that it describes', gameOf('--game'))
    .action(publish)
  addOptions(command('show <game>', "print a game's manifest"))
    .option('--json', 'print it as a manifest file')
    .action((game: string, flags: ManifestFlags) => show(gameOf('The game')(game), flags))
  addOptions(command('draft <game>', "propose a manifest from a game's stored values")).action(
    (game: string, flags: ManifestFlags) => draft(gameOf('The game')(game), flags),
  )
}

const countsOf = (fits: KeyFit[] | null) =>
  fits ? { ...totalsOf(fits), keys: fits } : { values: null, misfits: null, keys: null }

async function check(file: string, flags: ManifestFlags): Promise<void> {
  const { game, json } = flags
  const { manifest } = readManifestFile(file)
  const { length } = manifest.keys
  if (!json) console.log(`${file} is a valid manifest, with ${length} ${length === 1 ? 'key' : 'keys'}.`)
  const fits = game === undefined ? null : await askServer(flags, (metasave) => countFits(metasave, game, manifest))
  if (json) process.stdout.write(jsonLine(countsOf(fits)))
  else console.log(fits ? fitsText(fits, game!) : 'Add --game to count the stored values that would not fit.')
}

async function publish(file: string, flags: ManifestFlags & { game: number }): Promise<void> {
  const { game, json } = flags
  const { bytes, manifest } = readManifestFile(file)
  await withWriter(flags, async (writer, options) => {
    const { bound } = writer.limits
    if (bound !== null && bytes.length > bound) {
      const remedy = `Name the file in metasave.toml instead: manifest = "FILE" under [games.${game}].`
      throw new UserError('TOO_LARGE', `This chain stores values of at most ${bound} bytes. ${remedy}`)
    }
    const fits = await fitsIfServed(game, manifest, flags, writer.genesisHash)
    if (fits && !json) console.log(fitsText(fits, game))
    const place = { game, route: 'INTERNAL', key: manifests.MANIFEST_KEY } as const
    const isPublished = (await (await writer.state(options.finality)).get(place))?.equals(bytes)
    const result = isPublished ? null : await writer.set({ ...place, value: bytes }, options)
    if (json) process.stdout.write(jsonLine({ ...countsOf(fits), result }))
    else console.log(result ? writtenText(result) : `Game ${game} has this manifest already, so nothing was written.`)
  })
}

/** Publishing needs only a node, so it goes ahead where nobody has named a server and the usual one cannot count. */
async function fitsIfServed(game: number, manifest: manifests.Manifest, flags: ManifestFlags, genesisHash: string) {
  try {
    return await askServer(flags, async (metasave) => {
      if ((await metasave.status()).genesisHash === genesisHash) return countFits(metasave, game, manifest)
      throw new UserError('WRONG_CHAIN', 'The server indexes another chain than the node has. Check --url and --rpc.')
    })
  } catch (error) {
    if (!(error instanceof UserError) || flags.url || process.env.METASAVE_URL) throw error
    log.warn(`Stored values were not counted. ${error.message}`)
    return null
  }
}

async function show(game: number, flags: ManifestFlags): Promise<void> {
  const manifest = await askServer(flags, (metasave) => manifestInForce(metasave, game))
  endWithReader()
  process.stdout.write(flags.json ? manifestFileText(manifest) : `${manifestTable(game, manifest)}\n`)
}

async function draft(game: number, flags: ManifestFlags): Promise<void> {
  const { text, guessed, values, leftOut } = await askServer(flags, async (metasave) =>
    draftManifest(
      storedValues(metasave, { games: [game] }),
      await publishedManifest(metasave, game),
      addressFormOf(await metasave.status()),
    ),
  )
  endWithReader()
  process.stdout.write(text)
  if (guessed > 0)
    log.info(
      `Guessed from stored values: ${guessed} of the keys, from ${values} values. Check their types, and add units and descriptions.`,
    )
  else if (leftOut === 0) log.info(`Game ${game} stores nothing under an undeclared key.`)
  if (leftOut > 0)
    log.warn(`Values left out, since their keys are not text or are past a manifest's limits: ${leftOut}.`)
}
