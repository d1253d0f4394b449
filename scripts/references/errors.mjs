// The reference of error codes. It fails where errors.yaml and the source name different codes.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { parse } from 'yaml'
import { root } from '../run.mjs'
import { NOTICE, page, table } from './markdown.mjs'

const CODE = /^[A-Z]+(_[A-Z\d]+)*$/

const INTRO = `Every error that you can meet has a message that names its cause, and a code that stays the same in later versions.
Go by the code in a program, since a message's wording may change.

- A **command** prints the code in brackets after the message.
- The **API** gives it as \`extensions.code\` on every route and transport. A query's own errors come with HTTP 200.
- The **writer** throws a \`UserError\`, and the **SDKs** throw a \`MetasaveError\` (\`MetasaveException\` in C#). Both have a \`code\`,
  and an SDK's error has \`isTransient\` set where the same request may succeed later.`

const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(root, folder, name))

function isGivenAsCode(node, checker) {
  const { parent } = node
  if (ts.isConditionalExpression(parent)) return parent.condition !== node && isGivenAsCode(parent, checker)
  if (!ts.isCallOrNewExpression(parent)) return false
  return checker.getResolvedSignature(parent)?.parameters[parent.arguments.indexOf(node)]?.name === 'code'
}

/** `raised` are the strings that are given to a parameter called `code`. `named` are all that look like a code. */
function codesInSource() {
  const files = [...filesIn('src', '.ts'), ...filesIn('sdk/typescript/src', '.ts')]
  const program = ts.createProgram(files, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.Node16 })
  const checker = program.getTypeChecker()
  const [raised, named] = [new Set(), new Set()]
  function visit(node) {
    if (ts.isStringLiteralLike(node) && CODE.test(node.text)) {
      named.add(node.text)
      if (isGivenAsCode(node, checker)) raised.add(node.text)
    }
    ts.forEachChild(node, visit)
  }
  for (const file of files) visit(program.getSourceFile(file))
  for (const file of filesIn('sdk/unity/Runtime', '.cs'))
    for (const [, code] of readFileSync(file, 'utf8').matchAll(/new MetasaveException\(\s*"(\w+)"[,)]/g))
      raised.add(code)
  return { raised, named }
}

export function errorReference() {
  const groups = parse(readFileSync(new URL('errors.yaml', import.meta.url), 'utf8'))
  const listed = groups.flatMap(({ codes }) => Object.keys(codes))
  const { raised, named } = codesInSource()
  const faults = [
    ...[...raised].filter((code) => !listed.includes(code)).map((code) => `${code} is missing`),
    ...listed.filter((code) => !named.has(code) && !raised.has(code)).map((code) => `${code} is not in the source`),
    ...listed.filter((code, place) => listed.indexOf(code) < place).map((code) => `${code} stands twice`),
  ]
  if (faults.length > 0) throw new Error(`In scripts/references/errors.yaml: ${faults.join(', ')}.`)

  const section = ({ title, intro, codes }) => [
    `## ${title}`,
    intro,
    table(
      ['Code', 'What it means', 'What to do'],
      Object.entries(codes).map(([code, entry]) => [`\`${code}\``, entry.means, entry.do]),
    ),
  ]
  return page(NOTICE, '# Error codes', INTRO, groups.map(section))
}
