import type { IncomingMessage } from 'node:http'
import { LimitError } from '../../request/limit-error'
import type { Limits } from '../settings'

export const bodyTooLarge = (limits: Limits) =>
  new LimitError('bodySize', limits, 'The request is too large', 'Send less at a time.')

export function checkBodySize(request: IncomingMessage, limits: Limits): void {
  if (Number(request.headers['content-length']) > limits.bodySize) throw bodyTooLarge(limits)
}

export function readBody(request: IncomingMessage, limits: Limits): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    request.on('data', (chunk: Buffer) => {
      if ((size += chunk.length) <= limits.bodySize) return void chunks.push(chunk)
      chunks.length = 0
      request.removeAllListeners('data')
      reject(bodyTooLarge(limits))
    })
    request.on('end', () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)))
    request.on('error', reject)
  })
}
