// The accounts in a filter's text, such as `5Grw…` or the id `12-0xd435…`, and the other ways to write them.
import type { Hex } from '../../chain/chain'
import { publicKeyIn, type AddressFormat } from '../../decode/address'

const LONG_WORD = /(?<![\dA-Za-z])[\dA-Za-z]{42,66}(?![\dA-Za-z])/g
/** Enough for three accounts in one value, each in its own spelling. */
const MOST_SPELLINGS = 27

/** Text, or an account that is to be written as the index does. */
type Piece = string | { publicKey: Hex }

/** A parameter that gets its text only when the query runs, since a live one may start before the index has a prefix. */
export class Spelling {
  constructor(readonly pieces: Piece[]) {}

  /** An index with no format has no rows either. */
  in(addresses: AddressFormat | undefined): string {
    const write = ({ publicKey }: { publicKey: Hex }) => addresses?.encode(publicKey) ?? publicKey
    return this.pieces.map((piece) => (typeof piece === 'string' ? piece : write(piece))).join('')
  }
}

/** For each piece of the text: as it is given, and for an account also in hex and as the index writes it. */
function choicesIn(text: string): Piece[][] {
  const choices: Piece[][] = []
  let start = 0
  for (const { 0: word, index } of text.matchAll(LONG_WORD)) {
    const publicKey = publicKeyIn(word)
    if (!publicKey) continue
    choices.push([text.slice(start, index)], [...new Set([word, publicKey]), { publicKey }])
    start = index + word.length
  }
  return [...choices, [text.slice(start)]]
}

const holdsNone = (choices: Piece[][]) => choices.every(({ length }) => length === 1)

/** With each account as the index writes it. */
export function indexSpelling(text: string): Spelling | string {
  const choices = choicesIn(text)
  return holdsNone(choices) ? text : new Spelling(choices.map((each) => each.at(-1)!))
}

/** First the text as given. Where mixing the spellings of its accounts would give too many, they are all spelled alike. */
export function allSpellings(text: string): (Spelling | string)[] {
  const choices = choicesIn(text)
  if (holdsNone(choices)) return [text]
  const count = choices.reduce((product, { length }) => product * length, 1)
  const mixed = () =>
    choices.reduce<Piece[][]>((starts, each) => starts.flatMap((start) => each.map((piece) => [...start, piece])), [[]])
  const alike = () => [-2, -1].map((place) => choices.map((each) => each.at(place) ?? each[0]))
  return [text, ...(count <= MOST_SPELLINGS ? mixed().slice(1) : alike()).map((pieces) => new Spelling(pieces))]
}
