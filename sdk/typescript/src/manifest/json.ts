import { LIMITS, type Data } from './format'

const SPACE = /[ \t\n\r]*/y
const WORD = /true|false|null/y
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/iy
// eslint-disable-next-line no-control-regex -- JSON forbids these in a string.
const PLAIN = /[^"\\\x00-\x1f]*/y
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y
const SURROGATE_PAIR = /\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}/y
const NO_CHARACTER = /\\u(?:0000|[dD][89a-fA-F][\da-fA-F]{2})/y

export class JsonFault extends Error {}

/** Reads the JSON that JavaScript, Postgres and .NET all read alike. Throws a `JsonFault` that has the place. */
export function parseJson(text: string): Data {
  const checker = new JsonChecker(text)
  checker.checkDocument()
  return JSON.parse(text, checker.hasMinusZero ? (_, value) => (value === 0 ? 0 : value) : undefined)
}

/** `JSON.parse` has no limit of nesting, and whether it names the place of a mistake depends on the engine. */
class JsonChecker {
  hasMinusZero = false
  private offset = 0

  constructor(private readonly text: string) {}

  checkDocument(): void {
    if (this.text[0] === '\ufeff') this.fail('JSON does not start with a byte order mark')
    this.checkValue(0)
    this.skip(SPACE)
    if (this.offset < this.text.length) this.fail('expected the end of the JSON')
  }

  private checkValue(depth: number): void {
    if (this.take('"')) return this.checkRestOfString()
    const end = this.take('[') ? ']' : this.take('{') ? '}' : null
    if (!end) return this.skip(WORD) ? undefined : this.checkNumber()
    if (depth === LIMITS.jsonNesting) this.fail(`JSON nests at most ${LIMITS.jsonNesting} deep`, this.offset - 1)
    if (this.take(end)) return
    do {
      if (end === '}') this.checkName()
      this.checkValue(depth + 1)
    } while (this.take(','))
    if (!this.take(end)) this.fail(`expected "," or "${end}"`)
  }

  private checkName(): void {
    if (!this.take('"')) this.fail('expected a name in double quotes')
    this.checkRestOfString()
    if (!this.take(':')) this.fail('expected ":"')
  }

  private checkRestOfString(): void {
    for (this.skip(PLAIN); this.text[this.offset] !== '"'; this.skip(PLAIN)) {
      const start = this.offset
      if (this.text[start] !== '\\') this.fail('expected the closing quote')
      if (this.skip(SURROGATE_PAIR)) continue
      if (this.skip(NO_CHARACTER)) this.fail('text holds neither NUL nor half of a surrogate pair', start)
      if (!this.skip(ESCAPE)) this.fail('JSON has no such escape')
    }
    this.offset++
  }

  private checkNumber(): void {
    const start = this.offset
    if (!this.skip(NUMBER)) this.fail('expected a JSON value')
    const digits = this.text.slice(start, this.offset)
    const value = Number(digits)
    if (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(digits)))
      this.fail('the number is outside the range of an f64', start)
    this.hasMinusZero ||= Object.is(value, -0)
  }

  private take(character: string): boolean {
    this.skip(SPACE)
    if (this.text[this.offset] !== character) return false
    this.offset++
    return true
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset
    if (!pattern.test(this.text)) return false
    this.offset = pattern.lastIndex
    return true
  }

  private fail(reason: string, offset = this.offset): never {
    const lines = this.text.slice(0, offset).split('\n')
    throw new JsonFault(`line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${reason}`)
  }
}
