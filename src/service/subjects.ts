import { activity } from '../subjects/activity'
import { governance } from '../subjects/governance'
import { metasave } from '../subjects/metasave'
import { staking } from '../subjects/staking'
import type { Pallet } from '../subject'

export const PALLETS: Pallet[] = [metasave, activity, staking, governance]
