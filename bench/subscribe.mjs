import WebSocket from 'ws'

export const FEED = `subscription ($filter: Filter, $after: Cursor) {
  feed(filter: $filter, after: $after) { kind cursor block { height } changes { game player route key { hex } value { hex } } }
}`

/** Opens a socket with one subscription. `onNext` gets each payload's bytes, unparsed, so that clients cost little. */
export function subscribe(port, payload, onNext) {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(`ws://127.0.0.1:${port}/graphql`, 'graphql-transport-ws', {
      perMessageDeflate: false,
      skipUTF8Validation: true,
    })
    socket.on('error', reject).on('open', () => socket.send('{"type":"connection_init"}'))
    socket.on('message', (bytes) => {
      if (bytes.length > 40 && !bytes.includes('"type":"error"')) return (resolve(socket), onNext(bytes))
      const message = JSON.parse(bytes)
      if (message.type === 'connection_ack') socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload }))
      else if (message.type === 'ping') socket.send('{"type":"pong"}')
      else if (message.type === 'error') reject(new Error(String(bytes)))
    })
  })
}
