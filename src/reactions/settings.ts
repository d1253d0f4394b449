import { resolve } from 'node:path'
import { z } from 'zod'
import { findLoop, loopText } from './loops'
import { ruleSettings } from './rule'

/** The `[[reactions]]` tables of the configuration file. */
export const reactionSettings = z.array(ruleSettings).transform((rules, context) => {
  const refuse = (path: (string | number)[], message: string) => context.addIssue({ code: 'custom', path, message })
  for (const [place, { name }] of rules.entries()) {
    if (rules.findIndex((rule) => rule.name === name) < place) refuse([place, 'name'], `two rules are named "${name}"`)
  }
  const loop = findLoop(rules)
  if (loop) {
    refuse(
      [rules.indexOf(loop[0]), 'write'],
      `these rules could trigger each other without end: ${loopText(loop)}. ` +
        'Narrow a `filter` or a `when`, so that it leaves out what the rule before it writes',
    )
  }
  return rules
})
export type ReactionSettings = z.infer<typeof reactionSettings>

export function resolveSecretFiles(folder: string, rules: ReactionSettings): ReactionSettings {
  for (const { webhook, write } of rules) {
    const action = (webhook ?? write)!
    action.secretFile &&= resolve(folder, action.secretFile)
  }
  return rules
}
