// The queries that the docs and the explorer hold, read from their files, so that a new one is covered too.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { EXAMPLES } from '../../../explorer/graphiql/examples.mjs'
import { packagePath } from '../../../src/package'

export interface Found {
  text: string
  variables?: Record<string, unknown>
}

/** These query squids, whose tables and indexes are their authors'. */
const OF_SQUIDS = ['squids.md', 'contracts.md']
const VIEW_OF_SQUIDS = join('views', 'squids', 'entities.tsx')

export function queriesOfDocs(): Found[] {
  const pages = readdirSync(packagePath('docs')).filter((name) => name.endsWith('.md') && !OF_SQUIDS.includes(name))
  const all = [packagePath('README.md'), ...pages.map((name) => packagePath('docs', name))]
    .map((file) => readFileSync(file, 'utf8'))
    .join('')
  const blocks = [...all.matchAll(/```graphql\n(.*?)```/gs)].map(([, text]) => text)
  const posted = [...all.matchAll(/'(\{"query": .*?)'/g)].map(([, body]) => JSON.parse(body).query)
  return [...blocks, ...posted, ...EXAMPLES].map((text) => ({ text }))
}

function nodesOf(node: ts.Node, all: ts.Node[] = []): ts.Node[] {
  all.push(node)
  node.forEachChild((child) => void nodesOf(child, all))
  return all
}

/**
 * Each text that opens an operation, and each `<Entities>`. A name in them is worth its sample, or else the constant of
 * that name. `wheres` gives, by list, what is passed in where a component only hands its `where` on.
 */
export function queriesOfExplorer(samples: Record<string, unknown>, wheres: Record<string, object[]>): Found[] {
  const folder = packagePath('explorer', 'src')
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.tsx?$/.test(name) && name !== VIEW_OF_SQUIDS)
    .map((name) => ts.createSourceFile(name, readFileSync(join(folder, name), 'utf8'), ts.ScriptTarget.Latest, true))

  function constantIn(file: ts.SourceFile, name: string, mustBeExported: boolean) {
    return file.statements
      .filter(ts.isVariableStatement)
      .filter(({ modifiers }) => modifiers || !mustBeExported)
      .flatMap(({ declarationList }) => declarationList.declarations)
      .find((declared) => declared.name.getText() === name)?.initializer
  }

  function valueOf(node: ts.Node, given: object = {}): any {
    const known: Record<string, unknown> = { ...samples, ...given }
    const scope = new Proxy(known, {
      has: (_, name) => !(name in globalThis),
      get(_, name) {
        if (typeof name !== 'string' || name in known) return known[name as string]
        const found =
          constantIn(node.getSourceFile(), name, false) ??
          files.map((file) => constantIn(file, name, true)).find(Boolean)
        if (!found) throw new Error(`Give a sample of \`${name}\`, for ${node.getSourceFile().fileName}`)
        return valueOf(found)
      },
    })
    const code = ts.transpile(`(${node.getText()})`, { target: ts.ScriptTarget.ES2022 })
    return new Function('scope', `with (scope) return ${code}`)(scope)
  }

  const texts = files
    .flatMap((file) => nodesOf(file))
    .filter((node) => ts.isTemplateLiteral(node) || ts.isStringLiteral(node))
    .filter((node) => /^.\s*(query|subscription)\b[^]*\{/.test(node.getText()))
  const listing = texts.find((node) => node.getSourceFile().fileName.endsWith('listing.tsx'))!
  const lists = files
    .flatMap((file) => nodesOf(file))
    .filter((node) => ts.isJsxSelfClosingElement(node) && node.tagName.getText() === 'Entities')
    .flatMap((element) => {
      const attribute = (name: string) => {
        const { properties } = (element as ts.JsxSelfClosingElement).attributes
        const given = (properties.find((each) => each.name?.getText() === name) as ts.JsxAttribute)?.initializer
        return given && ts.isJsxExpression(given) ? given.expression : given
      }
      const [type, list] = valueOf(attribute('of')!).split('.')
      const [order, where] = [attribute('orderBy')!, attribute('where')]
      const orders = ts.isConditionalExpression(order) ? [order.whenTrue, order.whenFalse] : [order]
      const parts = { name: type, type, list, select: valueOf(attribute('select')!), size: 25 }
      return orders.flatMap((orderBy) =>
        (where && ts.isIdentifier(where) ? wheres[list] : [where && valueOf(where)]).map((each) => ({
          text: valueOf(listing, { ...parts, orderBy: valueOf(orderBy) }),
          variables: { where: each ?? null, offset: 0 },
        })),
      )
    })
  return [...texts.filter((node) => node !== listing).map((node) => ({ text: valueOf(node) })), ...lists]
}
