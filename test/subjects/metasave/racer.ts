// A racing game's chain, whose manifest comes late, changes, breaks and goes.
import { manifests } from 'metasave-indexer/client'
import { playerKey } from '../../support/chain-builder.mjs'

export const GAME = 9
export const [ANN, BEN] = [playerKey(1), playerKey(2)]

export const BOSS: manifests.Type = {
  struct: [
    ['hp', 'u32'],
    ['at', { array: ['f32', 2] }],
    ['mood', { enum: ['Asleep', 'Angry'] }],
    ['slayer', { option: 'address' }],
  ],
}

export const RACER = {
  format: 1,
  name: 'Racer',
  description: 'Time trials.',
  keys: [
    { scope: 'PLAYER', key: 'lap:*', type: 'f32', unit: 's', better: 'LOWER', description: 'Best lap' },
    { scope: 'PLAYER', key: 'xp', type: 'u64' },
    { scope: 'PLAYER', key: 'name', type: 'text' },
    { scope: 'PLAYER', key: 'loadout', type: 'json' },
    { scope: 'WORLD', route: 'EXTERNAL', key: 'boss', type: BOSS },
  ],
}

/** It reads a lap's four bytes as an integer. */
export const RETYPED = { format: 1, name: 'Rally', keys: [{ scope: 'PLAYER', key: 'lap:*', type: 'u32' }] }

export const publish = (manifest: object | string | null, game = GAME) => ({
  game,
  route: 'Internal',
  key: manifests.MANIFEST_KEY,
  value: manifest && typeof manifest === 'object' ? JSON.stringify(manifest) : manifest,
})

export const write = (player: string | undefined, key: string, type: manifests.Type, value: unknown) => ({
  game: GAME,
  player,
  key,
  value: manifests.encode(type, value),
})

export const lap = (seconds: number, player = ANN) => write(player, 'lap:1', 'f32', seconds)

/** The bytes of an f32 as an int32. */
export const bitsOf = (seconds: number) => new Int32Array(Float32Array.of(seconds).buffer)[0]

export function race(chain: any): void {
  chain.block([lap(61.5), write(ANN, 'name', 'text', 'Kate'), write(ANN, 'coins', 'i32', -7)])
  // The manifest comes last in its block, and still gives meaning to the changes before it.
  chain.block([
    lap(59.9),
    write(ANN, 'xp', 'u64', 2n ** 53n + 1n),
    write(ANN, 'loadout', 'json', { tyres: [{ grip: 0.1 }] }),
    write(BEN, 'xp', 'i32', 5),
    write(undefined, 'boss', BOSS, { hp: 3e9, at: [0.1, -2], mood: 'Angry', slayer: ANN }),
    publish(RETYPED),
    publish(RACER),
  ])
  chain.block([publish(RETYPED)])
  chain.block([publish('{"format": 2}')])
  chain.block([publish(null)])
  chain.block([publish(RACER)], { finalized: 6 })
}
