import { TrieNode, type TrieValue } from './node'

/** A key's digits, and no value where it is deleted. */
export interface Edit {
  key: string
  value: TrieValue | undefined
}

export function digitAt(digits: string, index: number): number {
  const code = digits.charCodeAt(index)
  return code - (code < 97 ? 48 : 87)
}

/**
 * The subtrie after the edits, which copies each node on their paths once and shares all others. There is at least one
 * edit. Their keys are distinct, sorted, and alike in the `depth` digits that lead to the node.
 */
export function merge(node: TrieNode | undefined, edits: Edit[], depth: number): TrieNode | undefined {
  const [first, last] = [edits[0], edits[edits.length - 1]]
  const longest = node?.partial ?? first.key.slice(depth)
  // What the first and the last key have in common, all between them have too.
  const partial = sharedStart(sharedStart(longest, first.key, depth), last.key, depth)
  const end = depth + partial.length

  let value: TrieValue | undefined
  let children: (TrieNode | undefined)[] = []
  if (node?.partial.length === partial.length) {
    value = node.value
    children = node.children?.slice() ?? children
  } else if (node) {
    children[digitAt(longest, partial.length)] = node.withPartial(longest.slice(partial.length + 1))
  }

  const endsHere = first.key.length === end
  if (endsHere) value = first.value
  for (let from = endsHere ? 1 : 0, to = from; from < edits.length; from = to) {
    const digit = digitAt(edits[from].key, end)
    while (to < edits.length && digitAt(edits[to].key, end) === digit) to++
    children[digit] = merge(children[digit], edits.slice(from, to), end + 1)
  }
  return smallestNode(partial, value, children)
}

/** As much of `digits` as `key` has from `depth` on. */
function sharedStart(digits: string, key: string, depth: number): string {
  if (key.startsWith(digits, depth)) return digits
  let count = 0
  while (digits[count] === key[depth + count]) count++
  return digits.slice(0, count)
}

/** A node with no value has two children or more. */
function smallestNode(partial: string, value: TrieValue | undefined, children: (TrieNode | undefined)[]) {
  const digit = children.findIndex(Boolean)
  if (digit < 0) return value && new TrieNode(partial, value, undefined)
  if (value || children.findLastIndex(Boolean) > digit) return new TrieNode(partial, value, children)
  const onlyChild = children[digit]!
  return onlyChild.withPartial(partial + digit.toString(16) + onlyChild.partial)
}
