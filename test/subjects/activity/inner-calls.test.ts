import { expect, test } from 'vitest'
import { innerCallsOf } from '../../../src/subjects/activity/api/inner-calls'

/** A name, then true for a success or else the error, if any, and the calls inside. */
type Tree = [name: string, result: true | string | null, ...inner: Tree[]]

function outcomesOf(tree: Tree): string {
  const rows = []
  function add([name, result, ...inner]: Tree, parent: number | null): void {
    const position = rows.length
    rows.push({ position, parent, name, success: result === true, error: result === true ? null : result })
    for (const each of inner) add(each, position)
  }
  add(tree, null)
  return innerCallsOf(rows)
    .map(({ outcome }) => outcome)
    .join(' ')
}

const [good, bad, silent]: Tree[] = [
  ['A.b', true],
  ['A.b', 'A.Error'],
  ['A.b', null],
]

test.each<[Tree, string]>([
  [good, ''],
  [
    ['Utility.batch', true, good, bad, ['Proxy.proxy', null, silent], silent],
    'SUCCEEDED FAILED NEVER_RUN NEVER_RUN NEVER_RUN',
  ],
  [
    ['Utility.batch_all', 'A.Error', ['Multisig.as_multi', null, silent], silent],
    'ROLLED_BACK ROLLED_BACK ROLLED_BACK',
  ],
  [['Proxy.proxy', 'Proxy.NotProxy', ['Utility.batch_all', null, silent]], 'NEVER_RUN NEVER_RUN'],
  [['Multisig.as_multi', true, ['Utility.batch', null, silent]], 'AWAITING_APPROVAL AWAITING_APPROVAL'],
  [['Multisig.as_multi', true, bad], 'FAILED'],
  [['Multisig.as_multi', 'Multisig.AlreadyApproved', silent], 'NEVER_RUN'],
  [['Utility.if_else', true, good, silent], 'SUCCEEDED NEVER_RUN'],
  // Failures that came with no error.
  [['Sudo.sudo', true, silent], 'FAILED'],
  [['Utility.batch', true, good, silent, silent], 'SUCCEEDED FAILED NEVER_RUN'],
  [['Utility.force_batch', true, silent, silent], 'FAILED FAILED'],
  [['Utility.if_else', true, silent, good], 'FAILED SUCCEEDED'],
])('the calls inside %j are: %s', (tree, outcomes) => expect(outcomesOf(tree)).toBe(outcomes))
