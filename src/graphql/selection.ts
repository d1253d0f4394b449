import { Kind, type GraphQLResolveInfo, type SelectionNode } from 'graphql'

/** Whether a field of one of these names is selected anywhere below. */
export function asksFor({ fieldNodes, fragments }: GraphQLResolveInfo, names: Set<string>): boolean {
  const seen = new Set<string>()
  const asks = (node: SelectionNode): boolean => {
    if (node.kind === Kind.FIELD && names.has(node.name.value)) return true
    if (node.kind !== Kind.FRAGMENT_SPREAD) return node.selectionSet?.selections.some(asks) ?? false
    if (seen.has(node.name.value)) return false
    seen.add(node.name.value)
    return fragments[node.name.value].selectionSet.selections.some(asks)
  }
  return fieldNodes.some(asks)
}
