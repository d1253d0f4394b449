// `ws` would copy a result for each subscriber. With no compression it writes whole frames at once,
// so ours can go between them, straight to the socket.
import type { Duplex } from 'node:stream'

const FINAL_TEXT_FRAME = 0x81
const CLOSING_BRACE = Buffer.from('}')
/** Below this, one copy and one write beat three writes. */
const SMALL = 4096

function frameStart(length: number, opening: Buffer, room: number): Buffer {
  const header = length < 126 ? 2 : length < 0x10000 ? 4 : 10
  const frame = Buffer.allocUnsafe(header + opening.length + room)
  frame[0] = FINAL_TEXT_FRAME
  frame[1] = header === 2 ? length : header === 4 ? 126 : 127
  if (header === 4) frame.writeUInt16BE(length, 2)
  if (header === 10) frame.writeBigUInt64BE(BigInt(length), 2)
  frame.set(opening, header)
  return frame
}

/** Sends `opening`, `result` and a closing brace as one text message. */
export function writeResult(socket: Duplex, opening: Buffer, result: Buffer): void {
  const length = opening.length + result.length + 1
  if (result.length < SMALL) {
    const frame = frameStart(length, opening, result.length + 1)
    frame.set(result, frame.length - result.length - 1)
    frame[frame.length - 1] = CLOSING_BRACE[0]
    socket.write(frame)
    return
  }
  socket.cork()
  socket.write(frameStart(length, opening, 0))
  socket.write(result)
  socket.write(CLOSING_BRACE)
  socket.uncork()
}
