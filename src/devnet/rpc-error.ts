/** An answer in JSON-RPC's terms. Codes and messages are a Substrate node's, since clients act on them. */
export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly data?: string,
  ) {
    super(message)
  }
}
