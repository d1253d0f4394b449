import { readFileSync } from 'node:fs'
import { cannotRead } from './file-faults'

/** A text file as editors and shells save it: UTF-8, UTF-16 or Windows-1252, with any line ends. */
export function readTextFile(path: string | 0, code: string): string {
  try {
    const text = decode(readFileSync(path))
    if (text.includes('\0')) throw new Error('it is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8')
    return text
      .replace(/^\uFEFF+|\x1a$/g, '') // eslint-disable-line no-control-regex
      .replace(/\r+\n|\r/g, '\n')
  } catch (error) {
    throw cannotRead(code, path === 0 ? 'standard input' : path, error)
  }
}

/** docs/libraries.md says why this is no library's call. */
function decode(bytes: Buffer): string {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  const [first, second] = bytes
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder('utf-16le').decode(bytes)
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder('utf-16be').decode(bytes)
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    // Node.js 20 decodes Windows-1252 as Latin-1 in one call, and rightly in a stream.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true })
  }
}
