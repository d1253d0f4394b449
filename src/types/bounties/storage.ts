import {sts, Block, Bytes, Option, Result, StorageType, RuntimeCtx} from '../support'
import * as v100 from '../v100'

export const bounties =  {
    /**
     *  Bounties that have been made.
     */
    v100: new StorageType('Bounties.Bounties', 'Optional', [sts.number()], v100.Bounty) as BountiesV100,
}

/**
 *  Bounties that have been made.
 */
export interface BountiesV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key: number): Promise<(v100.Bounty | undefined)>
    getMany(block: Block, keys: number[]): Promise<(v100.Bounty | undefined)[]>
    getKeys(block: Block): Promise<number[]>
    getKeys(block: Block, key: number): Promise<number[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<number[]>
    getKeysPaged(pageSize: number, block: Block, key: number): AsyncIterable<number[]>
    getPairs(block: Block): Promise<[k: number, v: (v100.Bounty | undefined)][]>
    getPairs(block: Block, key: number): Promise<[k: number, v: (v100.Bounty | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: number, v: (v100.Bounty | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: number): AsyncIterable<[k: number, v: (v100.Bounty | undefined)][]>
}
