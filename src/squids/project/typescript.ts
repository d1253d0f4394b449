import { readFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { LRUCache } from 'lru-cache'
import type TypeScript from 'typescript'
import { UserError } from '../../errors'

/** An ES module runs as CommonJS here, which has no `import.meta`. */
function withoutImportMeta(ts: typeof TypeScript): TypeScript.TransformerFactory<TypeScript.SourceFile> {
  const meta = "({ url: require('node:url').pathToFileURL(__filename).href, filename: __filename, dirname: __dirname })"
  return (context) => {
    const visit = (node: TypeScript.Node): TypeScript.Node =>
      ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? ts.factory.createIdentifier(meta)
        : ts.visitEachChild(node, visit, context)
    return (file) => ts.visitEachChild(file, visit, context)
  }
}

/** With the options of Subsquid's projects. Other compilers treat TypeORM's and type-graphql's decorators otherwise. */
function transpile(source: string, file: string | undefined, sourceMap: boolean) {
  // Slow to load, and not needed for files that are in the cache.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const ts = require('typescript') as typeof TypeScript
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    // The compiler keeps the imports of a file that is named as an ES module.
    fileName: file?.replace(/\.m([jt]s)$/, '.$1'),
    reportDiagnostics: true,
    transformers: { after: [withoutImportMeta(ts)] },
    compilerOptions: {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2022,
      esModuleInterop: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      useDefineForClassFields: false,
      sourceMap,
    },
  })
  const [fault] = diagnostics!
  if (!fault) return { code: outputText, map: sourceMapText }
  const line = fault.file!.getLineAndCharacterOfPosition(fault.start!).line + 1
  throw new UserError('BAD_SQUID', `${file}, line ${line}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`)
}

export const compile = (source: string, file?: string): string => transpile(source, file, false).code

/** By the source's text. */
const sourceMaps = new LRUCache<string, SourceMap>({
  max: 100,
  memoMethod: (source) => new SourceMap(JSON.parse(transpile(source, undefined, true).map!)),
})

const PLACE = /(?<=^ +at (?:async |.*? \()?)((?:\/|\w:).*\.[cm]?ts):(\d+):(\d+)/gm

/** Turns the places in a stack from those of the compiled code into those of its TypeScript. */
export function inSourceTerms(stack: string): string {
  return stack.replace(PLACE, (place, file: string, line, column) => {
    try {
      const entry = sourceMaps.memo(readFileSync(file, 'utf8')).findEntry(line - 1, column - 1)
      return 'originalLine' in entry ? `${file}:${entry.originalLine + 1}:${entry.originalColumn + 1}` : place
    } catch {
      // The file has gone or been spoilt since it was loaded.
      return place
    }
  })
}
