import { activity } from './activity'
import { governance } from './governance'
import { metasave } from './metasave'
import { staking } from './staking'
import type { Pallet } from './subject'

export const PALLETS: Pallet[] = [metasave, activity, staking, governance]
