import { readFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import type TypeScript from 'typescript'
import { UserError } from '../../errors'

/** With the options of Subsquid's projects. Other compilers treat TypeORM's and type-graphql's decorators otherwise. */
function transpile(source: string, file: string | undefined, sourceMap: boolean) {
  // Slow to load, and not needed for files that are in the cache.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const ts = require('typescript') as typeof TypeScript
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    // The compiler keeps the imports of a file that is named as an ES module.
    fileName: file?.replace(/\.m([jt]s)$/, '.$1'),
    reportDiagnostics: true,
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

/** Turns the places in a stack from those of the compiled code into those of its TypeScript. */
export function inSourceTerms(stack: string): string {
  const maps = new Map<string, SourceMap>()
  return stack.replace(
    /(?<=^ +at (?:async |.*? \()?)((?:\/|\w:).*\.[cm]?ts):(\d+):(\d+)/gm,
    (place, file: string, line, column) => {
      try {
        if (!maps.has(file))
          maps.set(file, new SourceMap(JSON.parse(transpile(readFileSync(file, 'utf8'), file, true).map!)))
        const entry = maps.get(file)!.findEntry(line - 1, column - 1)
        return 'originalLine' in entry ? `${file}:${entry.originalLine + 1}:${entry.originalColumn + 1}` : place
      } catch {
        // The file has gone or been spoilt since it was loaded.
        return place
      }
    },
  )
}
