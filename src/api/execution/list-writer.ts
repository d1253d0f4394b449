// Most answers are a short list of entries. Writing it out as it stands is quicker than to build GraphQL's
// result, measure that and stringify it. Whatever is unusual is left to GraphQL, errors above all.
import {
  getNullableType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  Kind,
  type FieldNode,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql'
import { PLAIN_TYPES } from './compile'

const LONGEST_ANSWER = 64 * 1024
const NEEDS_ESCAPES = /[^ !#-[\]-~]/
/** Their resolvers only count bytes. */
const BLOB_VIEWS = ['hex', 'base64', 'text']
const NEVER_ESCAPED = ['hex', 'base64']

/** Gives the whole response for a root field's list, or nothing where GraphQL must. */
export type ListWriter = (items: unknown) => string | undefined

function unusual(): never {
  throw new Error('Left to GraphQL')
}

function writeLeaf(value: unknown): string {
  if (typeof value === 'string') return NEEDS_ESCAPES.test(value) ? JSON.stringify(value) : `"${value}"`
  return typeof value === 'boolean' || Number.isFinite(value) ? String(value) : unusual()
}

/** For a root field that lists plain objects, of which properties are selected by their own names, each once. */
export function compileListWriter(schema: GraphQLSchema, root: FieldNode): ListWriter | undefined {
  const leafTypes: unknown[] = []
  const temporaries: string[] = []

  /** JavaScript for the JSON of `source`. The only names in it are those of the schema's fields. */
  function code(type: GraphQLOutputType, node: FieldNode, source: string, isClean = false): string {
    const value = `value${temporaries.length}`
    temporaries.push(value)
    const present = codeOfPresent(getNullableType(type), node, value, isClean)
    return `((${value} = ${source}) == null ? ${isNonNullType(type) ? 'unusual()' : "'null'"} : ${present})`
  }

  function codeOfPresent(type: GraphQLOutputType, node: FieldNode, value: string, isClean: boolean): string {
    if (isLeafType(type)) {
      const leaf = isClean ? value : `leafTypes[${leafTypes.push(type) - 1}].serialize(${value})`
      return isClean || isEnumType(type) ? `'"' + ${leaf} + '"'` : `writeLeaf(${leaf})`
    }
    if (!isObjectType(type) || !PLAIN_TYPES.includes(type.name)) return unusual()
    const fields = { ...type.getFields() }
    const members = node.selectionSet!.selections.map((child, index) => {
      if (child.kind !== Kind.FIELD || child.alias || child.directives?.length) return unusual()
      const { name, resolve, type: fieldType } = fields[child.name.value] ?? unusual()
      delete fields[name]
      const isView = type.name === 'Blob' && BLOB_VIEWS.includes(name)
      if (resolve && !isView) return unusual()
      const json = code(fieldType, child, `${value}.${name}`, isView && NEVER_ESCAPED.includes(name))
      return `'${index === 0 ? '{' : ','}"${name}":' + ${json}`
    })
    return `${members.join(' + ')} + '}'`
  }

  try {
    const type = getNullableType(schema.getQueryType()!.getFields()[root.name.value]?.type)
    if (!isListType(type) || root.directives?.length) return undefined
    const item = code(type.ofType, root, 'item')
    const body = `return (item) => { let ${temporaries.join()}; return ${item} }`
    const write = new Function('leafTypes', 'writeLeaf', 'unusual', body)(leafTypes, writeLeaf, unusual)
    return writerOf((root.alias ?? root.name).value, write)
  } catch {
    return undefined
  }
}

function writerOf(key: string, write: (item: unknown) => string): ListWriter {
  const opening = `{"data":{"${key}":[`
  return (items) => {
    if (!Array.isArray(items)) return undefined
    let text = opening
    try {
      for (let index = 0; index < items.length && text.length <= LONGEST_ANSWER; index++)
        text += index === 0 ? write(items[index]) : `,${write(items[index])}`
    } catch {
      return undefined
    }
    return text.length <= LONGEST_ANSWER ? `${text}]}}` : undefined
  }
}
