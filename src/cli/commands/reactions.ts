import { randomBytes } from 'node:crypto'
import type { Command } from 'commander'
import { UserError } from '../../errors'
import { log } from '../../log'
import { printable } from '../../printable'
import type { StoredWrite } from '../../reactions/reaction'
import { forgetRule, readDeliveries, readRules, retryDeliveries, unknownRule } from '../../reactions/records'
import type { Rule } from '../../reactions/rule'
import type { Database } from '../../store/sql'
import { bytesText, changeText, dataText, endWithReader, jsonLine, placeText } from '../change-text'
import { addOptions, type Flags, heightFlag, loadSettings } from '../config'
import type { Settings } from '../../service/settings'

interface ReactionFlags extends Flags {
  json?: boolean
  all?: boolean
  from?: number
  to?: number
}

const PAGE = 1000

const EXAMPLES = `
Rules are the [[reactions]] tables of metasave.toml. These commands also work while the indexer runs.

Examples:
  metasave reactions dry-run boss-alert --from 1000   what a rule would have done since block 1000
  metasave reactions list                             each rule, its height and its outbox
  metasave reactions dead                             deliveries that were given up
  metasave reactions retry boss-alert                 try that rule's dead letters again`

export function register(program: Command): void {
  const reactions = program
    .command('reactions')
    .description('Look at rules and their deliveries, retry dead letters, or try a rule on past blocks')
    .addHelpText('after', EXAMPLES)
  const command = (usage: string, description: string, isDefault = false) =>
    addOptions(reactions.command(usage, { isDefault }).description(description), 'database').addHelpText(
      'after',
      EXAMPLES,
    )
  const report = (usage: string, description: string, isDefault = false) =>
    command(usage, description, isDefault).option('--json', 'print JSON lines')

  report('list', 'list the rules that the index knows', true).action((flags: ReactionFlags) =>
    withIndex(flags, (database, settings) => list(database, settings, flags)),
  )
  report('dead [rule]', 'list dead letters, newest first').action((rule: string | undefined, flags: ReactionFlags) =>
    withIndex(flags, (database) => listDead(database, rule, flags)),
  )
  command('retry [names...]', 'try failed deliveries again, by their ids or their rules')
    .option('--all', 'those of every rule')
    .action((names: string[], flags: ReactionFlags) => {
      if (names.length > 0 === Boolean(flags.all))
        throw new UserError('BAD_SETTING', 'Name rules or deliveries, or else give --all.')
      return withIndex(flags, async (database) => {
        const count = await database.transaction((sql) => retryDeliveries(sql, flags.all ? 'all' : names))
        console.log(`${count} ${count === 1 ? 'delivery is' : 'deliveries are'} back in line for the indexer.`)
      })
    })
  report('dry-run [rule]', 'show what rules in the file would have done over final blocks, and do nothing')
    .option('--from <height>', 'the first block (default 0)', heightFlag('--from'))
    .option('--to <height>', 'the last block (default: the last final one)', heightFlag('--to'))
    .action((rule: string | undefined, flags: ReactionFlags) =>
      withIndex(flags, (database, settings) => dryRun(database, settings, rule, flags)),
    )
  command('forget <rule>', 'drop the height and the deliveries of a rule that is no longer in the file').action(
    (name: string, flags: ReactionFlags) =>
      withIndex(flags, async (database, settings) => {
        if (settings.reactions.some((rule) => rule.name === name))
          throw new UserError('RULE_IN_USE', `Take the rule ${name} out of the file, and restart the indexer, first.`)
        await database.transaction((sql) => forgetRule(sql, name))
        console.log(`The rule ${name} is forgotten.`)
      }),
  )
  reactions
    .command('secret')
    .description('print a new secret for a webhook')
    .addHelpText('after', '\nExamples:\n  metasave reactions secret > hook.secret')
    .action(() => console.log(`whsec_${randomBytes(32).toString('base64')}`))
}

async function withIndex(flags: Flags, work: (database: Database, settings: Settings) => Promise<void>): Promise<void> {
  const settings = loadSettings(flags)
  const { openIndex } = await import('../../service/database.js')
  const database = await openIndex(settings.database, { existing: true })
  endWithReader()
  await work(database, settings).finally(() => database.close())
}

const print = (line: string) => new Promise((resolve) => process.stdout.write(line, resolve))

async function warnOfMismatches(database: Database, rules: Rule[]): Promise<void> {
  const { Inspector } = await import('../../reactions/inspector.js')
  for (const mismatch of await new Inspector(rules, 0).newMismatches(database)) log.warn(mismatch)
}

async function list(database: Database, settings: Settings, { json }: ReactionFlags): Promise<void> {
  const rules = await readRules(database)
  for (const rule of rules) {
    const { name, endpoint, height, waiting, delivered, dead, lastError } = rule
    const action = `${endpoint ? `webhook to ${endpoint}` : 'write'}${rule.active ? '' : ' (paused)'}`
    const trouble = lastError ? `\n  last error: ${printable(lastError)}` : ''
    const text = `${name}: ${action}, at block ${height}; ${waiting} waiting, ${delivered} delivered, ${dead} dead${trouble}\n`
    await print(json ? jsonLine(rule) : text)
  }
  await warnOfMismatches(database, settings.reactions)
  const unseen = settings.reactions.filter(({ name }) => !rules.some((rule) => rule.name === name))
  for (const { name } of unseen) log.info(`The rule ${name} is new, and starts when the indexer next does.`)
  if (rules.length + unseen.length === 0) log.info('There are no rules. Add [[reactions]] tables to metasave.toml.')
}

async function listDead(database: Database, rule: string | undefined, { json }: ReactionFlags): Promise<void> {
  if (rule !== undefined && !(await readRules(database)).some(({ name }) => name === rule)) throw unknownRule(rule)
  for (let before: string | undefined; ;) {
    const page = await readDeliveries(database, { rule, status: 'DEAD', before, limit: PAGE })
    for (const { number: _, ...letter } of page) {
      const text = `${letter.id}  ${letter.finishedAt!.toISOString()}  attempts: ${letter.attempts}  ${letter.lastError}`
      await print(json ? jsonLine(letter) : `${printable(text)}\n`)
    }
    if (page.length === 0 && !before) log.info('There are no dead letters.')
    if (page.length < PAGE) return
    before = page.at(-1)!.number
  }
}

async function dryRun(database: Database, settings: Settings, name: string | undefined, flags: ReactionFlags) {
  const rules = settings.reactions.filter((rule) => name === undefined || rule.name === name)
  if (rules.length === 0) {
    const which = name === undefined ? '' : ` named ${JSON.stringify(name)}`
    throw new UserError('UNKNOWN_RULE', `The configuration file has no rule${which}.`)
  }
  const { finalizedRange, rehearse } = await import('../../reactions/dry-run.js')
  const range = await finalizedRange(database, flags)
  await warnOfMismatches(database, rules)
  for (const rule of rules) {
    let count = 0
    for await (const { change, reaction } of rehearse(database, rule, range)) {
      const { id, changeId, height, action } = reaction
      const payload: unknown = JSON.parse(reaction.payload)
      const deed = action === 'WRITE' ? writeText(payload as StoredWrite) : 'call the webhook'
      const text = `${rule.name}  #${height}  ${changeText(change, change.meaning!)}  →  ${deed}\n`
      await print(flags.json ? jsonLine({ id, rule: rule.name, changeId, height, action, payload }) : text)
      count++
    }
    log.info(
      `${rule.name} would have fired ${count === 1 ? 'once' : `${count} times`} in blocks ${range.from} to ${range.to}.`,
    )
  }
}

function writeText(write: StoredWrite): string {
  const bytes = ({ hex }: { hex: string }) => ({ bytes: Buffer.from(hex.slice(2), 'hex') })
  const place = placeText({ ...write, key: bytes(write.key) })
  if (write.op === 'set') {
    const isBytes = write.value && (write.given === undefined || Object.hasOwn(Object(write.given), 'hex'))
    return `${place} = ${isBytes ? bytesText(bytes(write.value!), 'unless-text') : dataText(write.given)}`
  }
  return write.op === 'add' ? `${place} += ${write.amount}` : `${place} removed`
}
