import { concat } from '../bytes'
import { fromWire, MetasaveError, unreachable, type WireError } from '../errors'

export interface HttpRequest extends RequestInit {
  /** The longest silence, before the reply or within it. A big reply may take longer than this in all. */
  timeoutMs: number
  /** Takes the body of a successful reply as it arrives. */
  onChunk?(chunk: Uint8Array, response: Response): void
  /** Is told how long the body is at least, as soon as that is known. It may throw, which ends the request. */
  onSize?(bytes: number): void
}

export interface Result<T> {
  data?: T
  errors?: WireError[]
}

export function dataOf<T>({ data, errors }: Result<T>): T {
  if (errors?.length) throw fromWire(errors)
  if (!data) throw unreachable('The reply is not from a Metasave server. Check the URL.')
  return data
}

export function parseJson<T>(body: Uint8Array): Partial<T> {
  try {
    return JSON.parse(new TextDecoder().decode(body)) ?? {}
  } catch {
    return {}
  }
}

/** The body of a successful reply. Any other outcome is a `MetasaveError`. */
export async function send(fetcher: typeof fetch, url: string, request: HttpRequest): Promise<Uint8Array> {
  const { timeoutMs, onChunk, onSize, signal, ...init } = request
  const controller = new AbortController()
  const abort = () => controller.abort()
  let timer = setTimeout(abort, timeoutMs)
  signal?.throwIfAborted()
  signal?.addEventListener('abort', abort)
  try {
    const response = await fetcher(url, { ...init, signal: controller.signal })
    onSize?.(Number(response.headers.get('content-length')))
    const chunks: Uint8Array[] = []
    const reader = response.body?.getReader()
    // React Native's fetch has no streams.
    if (!reader) {
      chunks.push(new Uint8Array(await response.arrayBuffer()))
      onSize?.(chunks[0].length)
    }
    for (let read, size = 0; reader && !(read = await reader.read()).done;) {
      clearTimeout(timer)
      timer = setTimeout(abort, timeoutMs)
      onSize?.((size += read.value.length))
      if (onChunk && response.ok) onChunk(read.value, response)
      else chunks.push(read.value)
    }
    if (!response.ok) throw refusal(response, concat(...chunks))
    return concat(...chunks)
  } catch (error) {
    signal?.throwIfAborted()
    if (error instanceof MetasaveError) throw error
    const { message, cause } = error as Error & { cause?: { code?: string } }
    const reason = controller.signal.aborted ? `silent for ${timeoutMs} ms` : (cause?.code ?? message)
    throw unreachable(`Cannot reach ${url.replace(/\?.*/, '')} (${reason}).`)
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
    abort()
  }
}

function refusal({ status, headers }: Response, body: Uint8Array): MetasaveError {
  const { errors, error } = parseJson<{ errors: WireError[]; error: { code?: string; message?: string } }>(body)
  const code = errors?.[0]?.extensions?.code ?? error?.code
  const message = errors?.[0]?.message ?? error?.message
  return new MetasaveError(
    code ?? `HTTP_${status}`,
    message ?? `The server answered with HTTP ${status}.`,
    // An answer in another form is from something in the way, such as a proxy or a Wi-Fi's login page.
    status >= 500 || status === 408 || status === 429 || !message,
    Math.min(Number(headers.get('retry-after')) || 0, 300) * 1000,
  )
}
