// The little of PostgreSQL's protocol that the gate must know. A message is a letter, a length and a body.

export function message(type: string, body: string | Buffer = ''): Buffer {
  const bytes = Buffer.from(body)
  const header = Buffer.from(`${type}\0\0\0\0`)
  header.writeInt32BE(4 + bytes.length, 1)
  return Buffer.concat([header, bytes])
}

export const typeOf = (bytes: Buffer): string => String.fromCharCode(bytes[0])

export function fatalError(code: string, text: string): Buffer {
  return message('E', `SFATAL\0VFATAL\0C${code}\0M${text}\0\0`)
}

/** The whole messages of a reply. */
export function* messagesIn(reply: Buffer): Generator<Buffer> {
  for (let start = 0; start + 5 <= reply.length;) {
    const end = start + 1 + reply.readInt32BE(start + 1)
    yield reply.subarray(start, end)
    start = end
  }
}

const PARAMETERS = {
  server_version: '18.0',
  server_encoding: 'UTF8',
  client_encoding: 'UTF8',
  DateStyle: 'ISO, MDY',
  TimeZone: 'UTC',
  integer_datetimes: 'on',
  standard_conforming_strings: 'on',
}

/** Lets a client in. Whoever can open the socket can also read the files beside it. */
export const GREETING = Buffer.concat([
  message('R', '\0\0\0\0'),
  ...Object.entries(PARAMETERS).map(([name, value]) => message('S', `${name}\0${value}\0`)),
  message('K', '\0\0\0\0\0\0\0\0'),
  message('Z', 'I'),
])

/** Puts a prefix on the statement that a Parse, Bind, Describe or Close names, where it names one. */
export function prefixStatement(bytes: Buffer, prefix: string): { bytes: Buffer; name?: string } {
  const type = typeOf(bytes)
  let start = 5
  if (type === 'B') start = bytes.indexOf(0, 5) + 1
  else if ((type === 'D' || type === 'C') && typeOf(bytes.subarray(5)) === 'S') start = 6
  else if (type !== 'P') return { bytes }
  if (!bytes[start]) return { bytes }
  return {
    bytes: message(type, Buffer.concat([bytes.subarray(5, start), Buffer.from(prefix), bytes.subarray(start)])),
    name: prefix + bytes.toString('utf8', start, bytes.indexOf(0, start)),
  }
}

/** Cuts what a client sends into messages. Those of the handshake have no letter. */
export class MessageReader {
  isHandshake = true
  private chunks: Buffer[] = []
  private size = 0
  private needed = 5

  add(chunk: Buffer): void {
    this.chunks.push(chunk)
    this.size += chunk.length
  }

  next(): Buffer | undefined {
    if (this.size < this.needed) return undefined
    const bytes = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks)
    const length = this.isHandshake ? bytes.readInt32BE(0) : 1 + bytes.readInt32BE(1)
    if (length < 5 || (this.isHandshake && (length < 8 || length > 10_000)))
      throw new Error('Not the PostgreSQL protocol')
    const isWhole = length <= this.size
    this.needed = isWhole ? 5 : length
    this.chunks = isWhole ? (length < this.size ? [bytes.subarray(length)] : []) : [bytes]
    if (!isWhole) return undefined
    this.size -= length
    return bytes.subarray(0, length)
  }
}
