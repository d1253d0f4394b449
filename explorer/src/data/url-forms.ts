import { parseWhole } from './moment'

/** What a part of a URL must look like. */
export interface Form {
  fits(text: string): boolean
  /** Follows "is not". */
  wanted: string
}

const like = (pattern: RegExp, wanted: string): Form => ({ fits: (text) => pattern.test(text), wanted })

const oneOf = (noun: string, ...words: string[]) =>
  like(new RegExp(`^(${words.join('|')})$`, 'i'), `${noun}: ${words.slice(0, -1).join(', ')} or ${words.at(-1)}`)

export const DELIVERY_STATUSES = ['WAITING', 'DELIVERED', 'SUPERSEDED', 'DEAD']

const HASH = /^0x[\da-f]{64}$/i
const HEIGHT: Form = { fits: (text) => parseWhole(text) !== undefined, wanted: 'a block’s height' }
const indexOf = (owner: string): Form => ({ ...HEIGHT, wanted: `${owner} index` })
const GAME: Form = { fits: (text) => /^\d+$/.test(text) && Number(text) < 2 ** 32, wanted: 'a game’s id' }
const KEY = like(/^0x([\da-f]{2})*(-\d{1,9})?$/i, 'a key in hex, such as 0x446179')
const ROUTE = oneOf('a route', 'external', 'internal')

/** The parts of a path and the parameters that a view reads, by the view's pattern. `AddressCheck` judges an address. */
export const URL_FORMS: Record<string, Record<string, Form>> = {
  '/*?': { at: HEIGHT },
  '/blocks/:id': { id: { fits: (text) => HEIGHT.fits(text) || HASH.test(text), wanted: 'a block’s height or hash' } },
  '/receipts/:id': { id: like(/^(\d{1,9}-\d{1,9}|0x[\da-f]{64})$/i, 'an extrinsic’s HEIGHT-INDEX or hash') },
  '/games/:game/*?': { game: GAME },
  '/games/:game/:tab': { tab: oneOf('a tab', 'world', 'keys', 'players', 'leaderboards', 'authorities', 'changes') },
  '/games/:game/leaderboards': {
    board: like(/^(ex|in)ternal-0x([\da-f]{2})*$/i, 'a route and a key, such as external-0x7870'),
    order: oneOf('an order', 'ASC', 'DESC'),
  },
  '/games/:game/keys/:route/:hex/:whose?': { route: ROUTE, hex: KEY },
  '/diff': { game: GAME, from: HEIGHT, to: HEIGHT, route: ROUTE, key: KEY, scope: oneOf('a scope', 'world', 'player') },
  '/staking/:tab': { tab: oneOf('a tab', 'eras', 'stakers', 'pools', 'slashes', 'sessions') },
  '/staking/eras/:id': { id: indexOf('an era’s') },
  '/staking/sessions/:id': { id: indexOf('a session’s') },
  '/staking/pools/:id': { id: indexOf('a pool’s') },
  '/staking/slashes/:id': { id: like(/^\d{10}-\d{6}$/, 'a slash’s id, such as 0000000052-000000') },
  '/staking/validators/:address': { era: indexOf('an era’s') },
  '/governance/:id': {
    id: like(
      /^((democracy|opengov)-\d+|referenda|delegations|proposals|motions|elections|treasury|bounties|preimages)$/i,
      'a part of governance, or a referendum’s id such as OPENGOV-7',
    ),
  },
  '/governance/proposals/:id': { id: indexOf('a proposal’s') },
  '/governance/motions/:id': { id: like(/^[a-z]\w*(-\d+){1,2}$/i, 'a motion’s id, such as Council-3') },
  '/governance/elections/:id': { id: like(/^\d{10}(-\d{6})?$/, 'an election’s id, such as 0000000100-000003') },
  '/governance/spends/:id': { id: like(/^(proposal|asset)-\d+$/i, 'a spend’s id, such as PROPOSAL-7 or ASSET-7') },
  '/governance/periods/:id': { id: HEIGHT },
  '/governance/bounties/:id': { id: like(/^\d+(-\d+)?$/, 'a bounty’s index, or a child’s PARENT-INDEX') },
  '/governance/preimages/:id': { id: like(HASH, 'a preimage’s hash') },
  '/reactions': { status: oneOf('a status', ...DELIVERY_STATUSES) },
}
