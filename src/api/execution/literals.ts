// Many clients write each player's address into the query's text. Texts that differ only in such literals
// share one operation, in which the literals have become variables.
import {
  getNamedType,
  isScalarType,
  Kind,
  parseType,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLSchema,
  type IntValueNode,
  type StringValueNode,
  type VariableDefinitionNode,
  type VariableNode,
} from 'graphql'

const LONGEST_TEXT = 8192
/** Where a quote may not open a plain string: escapes, comments and block strings. */
const UNCLEAR = /[\\#]|"""/
const LITERAL = /"[^"]*"|(?<![\w.+-])(?:0|[1-9]\d{0,14})(?![\w.])/g
const PRINTABLE = /^[ -~]*$/

export interface Outline {
  /** The text with each literal blanked to the same length, so that errors keep their columns. */
  shape: string
  literals: { start: number; value: string | number }[]
}

export function outlineOf(text: string): Outline | undefined {
  if (text.length > LONGEST_TEXT || UNCLEAR.test(text)) return undefined
  const literals: Outline['literals'] = []
  const shape = text.replace(LITERAL, (literal, start: number) => {
    const isString = literal[0] === '"'
    if (isString && !PRINTABLE.test(literal)) return literal
    literals.push({ start, value: isString ? literal.slice(1, -1) : Number(literal) })
    // No text with an outline holds these two characters.
    return (isString ? '#' : '\\').repeat(literal.length)
  })
  return literals.length > 0 ? { shape, literals } : undefined
}

export interface Lifted {
  document: DocumentNode
  /** For each literal, the variable that it became, or the value that it must keep. */
  slots: ({ variable: string } | { value: string | number })[]
}

/** Turns the literals of a document with one operation into variables, wherever a variable means the same. */
export function liftLiterals(schema: GraphQLSchema, document: DocumentNode, { literals }: Outline): Lifted | undefined {
  const types = new TypeInfo(schema)
  const slots: Lifted['slots'] = literals.map(({ value }) => ({ value }))
  const added: VariableDefinitionNode[] = []
  let isInDefault = false

  function lift(node: StringValueNode | IntValueNode): VariableNode | undefined {
    if (isInDefault) return undefined
    const type = types.getInputType()
    const index = literals.findIndex(({ start }) => start === node.loc?.start)
    if (index < 0 || !type || !isScalarType(getNamedType(type)) || getNamedType(type).name === 'JSON') return undefined
    const variable: VariableNode = {
      kind: Kind.VARIABLE,
      name: { kind: Kind.NAME, value: `_literal${index}` },
      loc: node.loc,
    }
    slots[index] = { variable: variable.name.value }
    added.push({ kind: Kind.VARIABLE_DEFINITION, variable, type: parseType(String(type)) })
    return variable
  }

  const withVariables = visit(
    document,
    visitWithTypeInfo(types, {
      VariableDefinition: { enter: () => void (isInDefault = true), leave: () => void (isInDefault = false) },
      StringValue: { leave: lift },
      IntValue: { leave: lift },
    }),
  )
  const lifted = visit(withVariables, {
    OperationDefinition: (node) => ({ ...node, variableDefinitions: [...(node.variableDefinitions ?? []), ...added] }),
  })
  // Repeats of a field merge only while their arguments are written alike.
  return validate(schema, lifted, undefined, { maxErrors: 1 }).length === 0 ? { document: lifted, slots } : undefined
}

/** The variables that stand for another text's literals, unless it differs where none can. */
export function variablesFor({ slots }: Lifted, { literals }: Outline): Record<string, unknown> | undefined {
  const variables: Record<string, unknown> = {}
  for (let index = 0; index < slots.length; index++) {
    const slot = slots[index]
    if ('variable' in slot) variables[slot.variable] = literals[index].value
    else if (slot.value !== literals[index].value) return undefined
  }
  return variables
}
