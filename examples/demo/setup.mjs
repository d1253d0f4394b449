// What the two games share: their ids, their players, and the way a game's server gets the right to write.
import { Writer } from 'metasave-indexer'
import { Metasave } from 'metasave-indexer/client'

export const PLATFORMER = 0
export const SHOOTER = 1

/** A player is only an address. It needs no funds, since the games' servers sign and pay. */
export const PLAYERS = {
  Player1: '5E75WEpNbmdsd97j1uXPE3kKPbPCzPeYHEue7i2ZDVX1uQbW',
  Player2: '5HgLzfmWLho51Rc5xRuHa4PCyr5WDqviQouHGbHRXW6XLui7',
  Player3: '5CyZ1g8QpeDwzquxUma7AAtNC2eDdmzy8ntSTDU12ttTdHRH',
}

export const nameOf = (address) => Object.keys(PLAYERS).find((name) => PLAYERS[name] === address) ?? address

/** A counter is 4 bytes, little-endian. Anything else, or nothing, counts as 0. */
export const countOf = (bytes) => (bytes?.length === 4 ? bytes.readInt32LE() : 0)

/** A server has a key of its own, to which the game's owner grants access once. A real secret goes in a variable. */
export async function connectServer({ api, rpc, game, owner, secret }) {
  const server = await Writer.connect({ rpc, secret })
  let ownerWriter
  try {
    const permissions = await new Metasave(api).permissions({ game, account: server.address })
    if (permissions.length === 0) {
      ownerWriter = await Writer.connect({ rpc, account: owner })
      await ownerWriter.addAuthority({ game, account: server.address, access: 'EXTERNAL' }, { finality: 'FINALIZED' })
    }
    return server
  } catch (error) {
    await server.close()
    throw error
  } finally {
    await ownerWriter?.close()
  }
}
