import {sts, Block, Bytes, Option, Result, StorageType, RuntimeCtx} from '../support'
import * as v100 from '../v100'

export const poolMembers =  {
    /**
     *  Active members.
     * 
     *  TWOX-NOTE: SAFE since `AccountId` is a secure hash.
     */
    v100: new StorageType('NominationPools.PoolMembers', 'Optional', [v100.AccountId32], v100.PoolMember) as PoolMembersV100,
}

/**
 *  Active members.
 * 
 *  TWOX-NOTE: SAFE since `AccountId` is a secure hash.
 */
export interface PoolMembersV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key: v100.AccountId32): Promise<(v100.PoolMember | undefined)>
    getMany(block: Block, keys: v100.AccountId32[]): Promise<(v100.PoolMember | undefined)[]>
    getKeys(block: Block): Promise<v100.AccountId32[]>
    getKeys(block: Block, key: v100.AccountId32): Promise<v100.AccountId32[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<v100.AccountId32[]>
    getKeysPaged(pageSize: number, block: Block, key: v100.AccountId32): AsyncIterable<v100.AccountId32[]>
    getPairs(block: Block): Promise<[k: v100.AccountId32, v: (v100.PoolMember | undefined)][]>
    getPairs(block: Block, key: v100.AccountId32): Promise<[k: v100.AccountId32, v: (v100.PoolMember | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: v100.AccountId32, v: (v100.PoolMember | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: v100.AccountId32): AsyncIterable<[k: v100.AccountId32, v: (v100.PoolMember | undefined)][]>
}

export const bondedPools =  {
    /**
     *  Storage for bonded pools.
     */
    v100: new StorageType('NominationPools.BondedPools', 'Optional', [sts.number()], v100.BondedPoolInner) as BondedPoolsV100,
}

/**
 *  Storage for bonded pools.
 */
export interface BondedPoolsV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key: number): Promise<(v100.BondedPoolInner | undefined)>
    getMany(block: Block, keys: number[]): Promise<(v100.BondedPoolInner | undefined)[]>
    getKeys(block: Block): Promise<number[]>
    getKeys(block: Block, key: number): Promise<number[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<number[]>
    getKeysPaged(pageSize: number, block: Block, key: number): AsyncIterable<number[]>
    getPairs(block: Block): Promise<[k: number, v: (v100.BondedPoolInner | undefined)][]>
    getPairs(block: Block, key: number): Promise<[k: number, v: (v100.BondedPoolInner | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: number, v: (v100.BondedPoolInner | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: number): AsyncIterable<[k: number, v: (v100.BondedPoolInner | undefined)][]>
}
