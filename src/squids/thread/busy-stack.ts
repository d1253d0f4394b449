import { Session, type Debugger } from 'node:inspector'
import { setTimeout as sleep } from 'node:timers/promises'

const PATIENCE_MS = 3000
const MOST_FRAMES = 20

interface Notice {
  method?: string
  params: Debugger.PausedEventDataType & Debugger.ScriptParsedEventDataType
}

/** Where the thread of this name is running, for one that is too busy to say. */
export async function busyStack(threadName: string): Promise<string | undefined> {
  const session = new Session()
  session.connect()
  const scripts = new Map<string, string>()
  const paused = new Promise<Debugger.CallFrame[]>((resolve) => {
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      if (!workerInfo.title.endsWith(threadName)) return
      for (const [id, method] of ['Debugger.enable', 'Debugger.pause'].entries())
        session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify({ id, method }) })
    })
    session.on('NodeWorker.receivedMessageFromWorker', ({ params: { message } }) => {
      const { method, params } = JSON.parse(message) as Notice
      if (method === 'Debugger.scriptParsed') scripts.set(params.scriptId, params.url)
      if (method === 'Debugger.paused') resolve(params.callFrames)
    })
  })
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false })
  const done = new AbortController()
  const frames = await Promise.race([paused, sleep(PATIENCE_MS, undefined, done)])
  done.abort()
  session.disconnect()
  return frames
    ?.slice(0, MOST_FRAMES)
    .map(({ functionName, location: { scriptId, lineNumber, columnNumber = 0 } }) => {
      const place = `${scripts.get(scriptId)?.replace('file://', '')}:${lineNumber + 1}:${columnNumber + 1}`
      return `    at ${functionName || '<anonymous>'} (${place})`
    })
    .join('\n')
}
