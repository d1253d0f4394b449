import fc from 'fast-check'
import { expect, test } from 'vitest'
import { loadBlake2 } from '../../src/decode/blake2'
import type { Call, CallData } from '../../src/decode/block'
import { CallTrees } from '../../src/decode/call-tree'
import { account, inner, OK, STUDIO } from './made-chain'

/** A call, with a model of what the pallets do with it. `hidden` is a motion that runs its one child out of sight. */
interface Node {
  kind: 'ok' | 'fail' | 'batch' | 'batch_all' | 'force_batch' | 'if_else' | 'proxy' | 'as_derivative' | 'hidden'
  children: Node[]
}

const ERROR = { __kind: 'BadOrigin' }
const event = (name: string, args?: unknown) => ({ name, args })

const treeOf = (hides: boolean) =>
  fc.letrec<{ node: Node }>((tie) => {
    const of = (kinds: Node['kind'][], minLength: number, maxLength: number) =>
      fc.record({ kind: fc.constantFrom(...kinds), children: fc.array(tie('node'), { minLength, maxLength }) })
    const leaf = fc.constantFrom<Node['kind'][]>('ok', 'ok', 'fail').map((kind) => ({ kind, children: [] }))
    const batches = of(['batch', 'batch_all', 'force_batch'], 0, 3)
    const single = of(hides ? ['proxy', 'as_derivative', 'hidden', 'hidden'] : ['proxy', 'as_derivative'], 1, 1)
    return {
      node: fc.oneof({ maxDepth: 5, depthSize: 'xlarge' }, leaf, batches, batches, single, of(['if_else'], 2, 2)),
    }
  }).node

function encode({ kind, children }: Node): ReturnType<typeof inner> {
  const calls = children.map(encode)
  if (kind === 'ok' || kind === 'fail') return inner('System.remark', { remark: '0x' })
  if (kind === 'hidden') return inner('Council.close')
  if (kind === 'proxy') return inner('Proxy.proxy', { real: { __kind: 'Id', value: account(2) }, call: calls[0] })
  return inner(`Utility.${kind}`, { calls, index: 0, call: calls[0], main: calls[0], fallback: calls[1] })
}

/** Null where it fails, which undoes its events and all that it did. */
function run(node: Node): { events: CallData[]; done: Node[] } | null {
  const result = { events: [] as CallData[], done: [node] }
  const attempt = (child: Node) => {
    const outcome = run(child)
    result.events.push(...(outcome?.events ?? []))
    result.done.push(...(outcome?.done ?? []))
    return outcome !== null
  }
  const emit = (name: string, args?: unknown) => (result.events.push(event(name, args)), result)
  const [first, second] = node.children
  switch (node.kind) {
    case 'ok':
      return result
    case 'fail':
      return null
    case 'hidden':
      return (attempt(first), result)
    case 'as_derivative':
      return attempt(first) ? result : null
    case 'proxy':
      return emit('Proxy.ProxyExecuted', { result: attempt(first) ? OK : { __kind: 'Err', value: ERROR } })
    case 'if_else':
      if (attempt(first)) return emit('Utility.IfElseMainSuccess')
      return attempt(second) ? emit('Utility.IfElseFallbackCalled', { mainError: ERROR }) : null
  }
  let hasErrors = false
  for (const [index, child] of node.children.entries()) {
    if (attempt(child)) emit('Utility.ItemCompleted')
    else if (node.kind === 'batch_all') return null
    else if (node.kind === 'batch') return emit('Utility.BatchInterrupted', { index, error: ERROR })
    else hasErrors = Boolean(emit('Utility.ItemFailed', { error: ERROR }))
  }
  return emit(hasErrors ? 'Utility.BatchCompletedWithErrors' : 'Utility.BatchCompleted')
}

test.each([false, true])('no outcome is ever wrong, and only hidden calls (%s) make one unknown', async (hides) => {
  await loadBlake2()
  const trees = new CallTrees(STUDIO.runtime)
  // Objects that the generator repeats must be told apart.
  const distinct = treeOf(hides).map((tree): Node => JSON.parse(JSON.stringify(tree)))
  fc.assert(
    fc.property(distinct, (tree) => {
      const outcome = run(tree)
      const events = (outcome?.events ?? []).map((each, index) => ({
        ...each,
        index,
        phase: 'ApplyExtrinsic' as const,
        extrinsicIndex: 0,
      }))
      const check = (node: Node, call: Call) => {
        expect(call.success).toBe(outcome?.done.includes(node) ?? false)
        if (call.isOpaque) expect(hides).toBe(true)
        else if (node.kind !== 'hidden') node.children.forEach((child, place) => check(child, call.children[place]))
      }
      check(
        tree,
        trees.build(STUDIO.runtime.toCallRecord(encode(tree)), account(1), {
          success: outcome !== null,
          error: null,
          events,
        }),
      )
    }),
    { seed: 1, numRuns: 600 },
  )
})
