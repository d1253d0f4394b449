// Many clients write each player's address into the query's text. Texts that differ only in such literals share one
// operation, in which the literals have become variables. graphql's lexer finds them, and graphql gives their values.
import {
  getNullableType,
  isListType,
  Kind,
  Lexer,
  parseType,
  Source,
  TokenKind,
  TypeInfo,
  validate,
  valueFromAST,
  visit,
  visitWithTypeInfo,
  type ASTNode,
  type DocumentNode,
  type GraphQLInputType,
  type GraphQLSchema,
  type IntValueNode,
  type StringValueNode,
  type Token,
  type VariableDefinitionNode,
  type VariableNode,
} from 'graphql'
import { asCoerced } from './compile'
import type { Variables } from './cost'

const LONGEST_TEXT = 8192

export interface Outline {
  /** The kind and place of each literal, and all of the text between them. So errors keep their columns. */
  shape: string
  literals: Token[]
}

export function outlineOf(text: string): Outline | undefined {
  if (text.length > LONGEST_TEXT) return undefined
  const literals: Token[] = []
  let [places, between, end] = ['', '', 0]
  try {
    const lexer = new Lexer(new Source(text))
    for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
      if (token.kind !== TokenKind.STRING && token.kind !== TokenKind.INT) continue
      literals.push(token)
      between += text.slice(end, token.start)
      places += `${token.start}${token.kind}${(end = token.end)},`
    }
  } catch {
    // The parser will report it.
    return undefined
  }
  return literals.length > 0 ? { shape: `${places}|${between}${text.slice(end)}`, literals } : undefined
}

export interface Lifted {
  document: DocumentNode
  /** For each literal, the variable that it became, or the value that it must keep. */
  slots: ({ variable: string; type: GraphQLInputType } | { value: string })[]
}

/** Turns the literals of a document with one operation into variables, wherever one is the whole value of a scalar. */
export function liftLiterals(schema: GraphQLSchema, document: DocumentNode, { literals }: Outline): Lifted | undefined {
  const types = new TypeInfo(schema)
  const slots: Lifted['slots'] = literals.map(({ value }) => ({ value }))
  const added: VariableDefinitionNode[] = []

  function lift(node: StringValueNode | IntValueNode): VariableNode | undefined {
    const type = types.getInputType()
    const index = literals.findIndex(({ start }) => start === node.loc?.start)
    if (index < 0 || !type) return undefined
    const name = { kind: Kind.NAME, value: `liftedLiteral${index}` } as const
    const variable: VariableNode = { kind: Kind.VARIABLE, name, loc: node.loc }
    slots[index] = { variable: name.value, type }
    added.push({ kind: Kind.VARIABLE_DEFINITION, variable, type: parseType(String(type)) })
    return variable
  }

  // A default can hold no variable, and a list in a scalar's place is that scalar's to read.
  const isSealed = ({ kind }: ASTNode) =>
    kind === Kind.VARIABLE_DEFINITION ||
    (kind === Kind.LIST && !isListType(getNullableType(types.getParentInputType())))
  let seal: ASTNode | undefined
  const withVariables = visit(
    document,
    visitWithTypeInfo(types, {
      enter: (node) => void (seal ??= isSealed(node) ? node : undefined),
      leave(node) {
        if (node === seal) seal = undefined
        return !seal && (node.kind === Kind.STRING || node.kind === Kind.INT) ? lift(node) : undefined
      },
    }),
  )
  const declaring = (more: VariableDefinitionNode[]) =>
    visit(withVariables, {
      OperationDefinition: (node) => ({ ...node, variableDefinitions: [...(node.variableDefinitions ?? []), ...more] }),
    })
  // Repeats of a field merge only while their arguments are written alike, and a client may have taken the same name.
  if (validate(schema, declaring(added), undefined, { maxErrors: 1 }).length > 0) return undefined
  return { document: declaring(added.map(asCoerced)), slots }
}

/** The variables that stand for another text's literals, unless one is invalid, or differs where none can. */
export function variablesFor({ slots }: Lifted, { literals }: Outline) {
  const [written, values]: Variables[] = [{}, {}]
  for (const [index, slot] of slots.entries()) {
    const { kind, value } = literals[index]
    if ('variable' in slot) {
      written[slot.variable] = value
      values[slot.variable] = valueFromAST({ kind: kind === TokenKind.INT ? Kind.INT : Kind.STRING, value }, slot.type)
      // A scalar may read a literal as null, which a variable could not always stand for.
      if (values[slot.variable] == null) return undefined
    } else if (slot.value !== value) return undefined
  }
  return { written, values }
}
