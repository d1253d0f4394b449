import type { ClientBase, Connection } from 'pg'
import type { BulkRows } from './bulk-rows'

const COPY_DONE = Buffer.from('c\0\0\0\x04', 'latin1')

/**
 * Sends a `COPY` and its data in one round trip, through the interface that `pg` has for query objects. The protocol
 * allows it: a server that refuses the statement drops the data that follows.
 */
export function copyIn(client: ClientBase, rows: BulkRows): Promise<void> {
  return new Promise((resolve, reject) => {
    client.query({
      submit(connection: Connection) {
        const { stream } = connection
        stream.cork()
        connection.query(rows.statement)
        for (const chunk of rows.chunks()) {
          const header = Buffer.allocUnsafe(5)
          header.write('d')
          header.writeInt32BE(4 + chunk.length, 1)
          stream.write(header)
          stream.write(chunk)
        }
        stream.write(COPY_DONE)
        stream.uncork()
      },
      handleCopyInResponse() {},
      handleCommandComplete() {},
      handleError: reject,
      handleReadyForQuery: () => resolve(),
    })
  })
}
