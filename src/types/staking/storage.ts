import {sts, Block, Bytes, Option, Result, StorageType, RuntimeCtx} from '../support'
import * as v100 from '../v100'

export const ledger =  {
    /**
     *  Map from all (unlocked) "controller" accounts to the info regarding the staking.
     * 
     *  Note: All the reads and mutations to this storage *MUST* be done through the methods exposed
     *  by [`StakingLedger`] to ensure data and lock consistency.
     */
    v100: new StorageType('Staking.Ledger', 'Optional', [v100.AccountId32], v100.StakingLedger) as LedgerV100,
}

/**
 *  Map from all (unlocked) "controller" accounts to the info regarding the staking.
 * 
 *  Note: All the reads and mutations to this storage *MUST* be done through the methods exposed
 *  by [`StakingLedger`] to ensure data and lock consistency.
 */
export interface LedgerV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key: v100.AccountId32): Promise<(v100.StakingLedger | undefined)>
    getMany(block: Block, keys: v100.AccountId32[]): Promise<(v100.StakingLedger | undefined)[]>
    getKeys(block: Block): Promise<v100.AccountId32[]>
    getKeys(block: Block, key: v100.AccountId32): Promise<v100.AccountId32[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<v100.AccountId32[]>
    getKeysPaged(pageSize: number, block: Block, key: v100.AccountId32): AsyncIterable<v100.AccountId32[]>
    getPairs(block: Block): Promise<[k: v100.AccountId32, v: (v100.StakingLedger | undefined)][]>
    getPairs(block: Block, key: v100.AccountId32): Promise<[k: v100.AccountId32, v: (v100.StakingLedger | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: v100.AccountId32, v: (v100.StakingLedger | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: v100.AccountId32): AsyncIterable<[k: v100.AccountId32, v: (v100.StakingLedger | undefined)][]>
}

export const nominators =  {
    /**
     *  The map from nominator stash key to their nomination preferences, namely the validators that
     *  they wish to support.
     * 
     *  Note that the keys of this storage map might become non-decodable in case the
     *  account's [`NominationsQuota::MaxNominations`] configuration is decreased.
     *  In this rare case, these nominators
     *  are still existent in storage, their key is correct and retrievable (i.e. `contains_key`
     *  indicates that they exist), but their value cannot be decoded. Therefore, the non-decodable
     *  nominators will effectively not-exist, until they re-submit their preferences such that it
     *  is within the bounds of the newly set `Config::MaxNominations`.
     * 
     *  This implies that `::iter_keys().count()` and `::iter().count()` might return different
     *  values for this map. Moreover, the main `::count()` is aligned with the former, namely the
     *  number of keys that exist.
     * 
     *  Lastly, if any of the nominators become non-decodable, they can be chilled immediately via
     *  [`Call::chill_other`] dispatchable by anyone.
     * 
     *  TWOX-NOTE: SAFE since `AccountId` is a secure hash.
     */
    v100: new StorageType('Staking.Nominators', 'Optional', [v100.AccountId32], v100.Nominations) as NominatorsV100,
}

/**
 *  The map from nominator stash key to their nomination preferences, namely the validators that
 *  they wish to support.
 * 
 *  Note that the keys of this storage map might become non-decodable in case the
 *  account's [`NominationsQuota::MaxNominations`] configuration is decreased.
 *  In this rare case, these nominators
 *  are still existent in storage, their key is correct and retrievable (i.e. `contains_key`
 *  indicates that they exist), but their value cannot be decoded. Therefore, the non-decodable
 *  nominators will effectively not-exist, until they re-submit their preferences such that it
 *  is within the bounds of the newly set `Config::MaxNominations`.
 * 
 *  This implies that `::iter_keys().count()` and `::iter().count()` might return different
 *  values for this map. Moreover, the main `::count()` is aligned with the former, namely the
 *  number of keys that exist.
 * 
 *  Lastly, if any of the nominators become non-decodable, they can be chilled immediately via
 *  [`Call::chill_other`] dispatchable by anyone.
 * 
 *  TWOX-NOTE: SAFE since `AccountId` is a secure hash.
 */
export interface NominatorsV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key: v100.AccountId32): Promise<(v100.Nominations | undefined)>
    getMany(block: Block, keys: v100.AccountId32[]): Promise<(v100.Nominations | undefined)[]>
    getKeys(block: Block): Promise<v100.AccountId32[]>
    getKeys(block: Block, key: v100.AccountId32): Promise<v100.AccountId32[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<v100.AccountId32[]>
    getKeysPaged(pageSize: number, block: Block, key: v100.AccountId32): AsyncIterable<v100.AccountId32[]>
    getPairs(block: Block): Promise<[k: v100.AccountId32, v: (v100.Nominations | undefined)][]>
    getPairs(block: Block, key: v100.AccountId32): Promise<[k: v100.AccountId32, v: (v100.Nominations | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: v100.AccountId32, v: (v100.Nominations | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: v100.AccountId32): AsyncIterable<[k: v100.AccountId32, v: (v100.Nominations | undefined)][]>
}

export const erasStakersOverview =  {
    /**
     *  Summary of validator exposure at a given era.
     * 
     *  This contains the total stake in support of the validator and their own stake. In addition,
     *  it can also be used to get the number of nominators backing this validator and the number of
     *  exposure pages they are divided into. The page count is useful to determine the number of
     *  pages of rewards that needs to be claimed.
     * 
     *  This is keyed first by the era index to allow bulk deletion and then the stash account.
     *  Should only be accessed through `EraInfo`.
     * 
     *  Is it removed after [`Config::HistoryDepth`] eras.
     *  If stakers hasn't been set or has been removed then empty overview is returned.
     */
    v100: new StorageType('Staking.ErasStakersOverview', 'Optional', [sts.number(), v100.AccountId32], v100.PagedExposureMetadata) as ErasStakersOverviewV100,
}

/**
 *  Summary of validator exposure at a given era.
 * 
 *  This contains the total stake in support of the validator and their own stake. In addition,
 *  it can also be used to get the number of nominators backing this validator and the number of
 *  exposure pages they are divided into. The page count is useful to determine the number of
 *  pages of rewards that needs to be claimed.
 * 
 *  This is keyed first by the era index to allow bulk deletion and then the stash account.
 *  Should only be accessed through `EraInfo`.
 * 
 *  Is it removed after [`Config::HistoryDepth`] eras.
 *  If stakers hasn't been set or has been removed then empty overview is returned.
 */
export interface ErasStakersOverviewV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key1: number, key2: v100.AccountId32): Promise<(v100.PagedExposureMetadata | undefined)>
    getMany(block: Block, keys: [number, v100.AccountId32][]): Promise<(v100.PagedExposureMetadata | undefined)[]>
    getKeys(block: Block): Promise<[number, v100.AccountId32][]>
    getKeys(block: Block, key1: number): Promise<[number, v100.AccountId32][]>
    getKeys(block: Block, key1: number, key2: v100.AccountId32): Promise<[number, v100.AccountId32][]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<[number, v100.AccountId32][]>
    getKeysPaged(pageSize: number, block: Block, key1: number): AsyncIterable<[number, v100.AccountId32][]>
    getKeysPaged(pageSize: number, block: Block, key1: number, key2: v100.AccountId32): AsyncIterable<[number, v100.AccountId32][]>
    getPairs(block: Block): Promise<[k: [number, v100.AccountId32], v: (v100.PagedExposureMetadata | undefined)][]>
    getPairs(block: Block, key1: number): Promise<[k: [number, v100.AccountId32], v: (v100.PagedExposureMetadata | undefined)][]>
    getPairs(block: Block, key1: number, key2: v100.AccountId32): Promise<[k: [number, v100.AccountId32], v: (v100.PagedExposureMetadata | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: [number, v100.AccountId32], v: (v100.PagedExposureMetadata | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key1: number): AsyncIterable<[k: [number, v100.AccountId32], v: (v100.PagedExposureMetadata | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key1: number, key2: v100.AccountId32): AsyncIterable<[k: [number, v100.AccountId32], v: (v100.PagedExposureMetadata | undefined)][]>
}

export const erasStakersPaged =  {
    /**
     *  Paginated exposure of a validator at given era.
     * 
     *  This is keyed first by the era index to allow bulk deletion, then stash account and finally
     *  the page. Should only be accessed through `EraInfo`.
     * 
     *  This is cleared after [`Config::HistoryDepth`] eras.
     */
    v100: new StorageType('Staking.ErasStakersPaged', 'Optional', [sts.number(), v100.AccountId32, sts.number()], v100.ExposurePage) as ErasStakersPagedV100,
}

/**
 *  Paginated exposure of a validator at given era.
 * 
 *  This is keyed first by the era index to allow bulk deletion, then stash account and finally
 *  the page. Should only be accessed through `EraInfo`.
 * 
 *  This is cleared after [`Config::HistoryDepth`] eras.
 */
export interface ErasStakersPagedV100  {
    is(block: RuntimeCtx): boolean
    get(block: Block, key1: number, key2: v100.AccountId32, key3: number): Promise<(v100.ExposurePage | undefined)>
    getMany(block: Block, keys: [number, v100.AccountId32, number][]): Promise<(v100.ExposurePage | undefined)[]>
    getKeys(block: Block): Promise<[number, v100.AccountId32, number][]>
    getKeys(block: Block, key1: number): Promise<[number, v100.AccountId32, number][]>
    getKeys(block: Block, key1: number, key2: v100.AccountId32): Promise<[number, v100.AccountId32, number][]>
    getKeys(block: Block, key1: number, key2: v100.AccountId32, key3: number): Promise<[number, v100.AccountId32, number][]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<[number, v100.AccountId32, number][]>
    getKeysPaged(pageSize: number, block: Block, key1: number): AsyncIterable<[number, v100.AccountId32, number][]>
    getKeysPaged(pageSize: number, block: Block, key1: number, key2: v100.AccountId32): AsyncIterable<[number, v100.AccountId32, number][]>
    getKeysPaged(pageSize: number, block: Block, key1: number, key2: v100.AccountId32, key3: number): AsyncIterable<[number, v100.AccountId32, number][]>
    getPairs(block: Block): Promise<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairs(block: Block, key1: number): Promise<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairs(block: Block, key1: number, key2: v100.AccountId32): Promise<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairs(block: Block, key1: number, key2: v100.AccountId32, key3: number): Promise<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key1: number): AsyncIterable<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key1: number, key2: v100.AccountId32): AsyncIterable<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key1: number, key2: v100.AccountId32, key3: number): AsyncIterable<[k: [number, v100.AccountId32, number], v: (v100.ExposurePage | undefined)][]>
}

export const erasRewardPoints =  {
    /**
     *  Rewards for the last [`Config::HistoryDepth`] eras.
     *  If reward hasn't been set or has been removed then 0 reward is returned.
     */
    v100: new StorageType('Staking.ErasRewardPoints', 'Default', [sts.number()], v100.EraRewardPoints) as ErasRewardPointsV100,
}

/**
 *  Rewards for the last [`Config::HistoryDepth`] eras.
 *  If reward hasn't been set or has been removed then 0 reward is returned.
 */
export interface ErasRewardPointsV100  {
    is(block: RuntimeCtx): boolean
    getDefault(block: Block): v100.EraRewardPoints
    get(block: Block, key: number): Promise<(v100.EraRewardPoints | undefined)>
    getMany(block: Block, keys: number[]): Promise<(v100.EraRewardPoints | undefined)[]>
    getKeys(block: Block): Promise<number[]>
    getKeys(block: Block, key: number): Promise<number[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<number[]>
    getKeysPaged(pageSize: number, block: Block, key: number): AsyncIterable<number[]>
    getPairs(block: Block): Promise<[k: number, v: (v100.EraRewardPoints | undefined)][]>
    getPairs(block: Block, key: number): Promise<[k: number, v: (v100.EraRewardPoints | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: number, v: (v100.EraRewardPoints | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: number): AsyncIterable<[k: number, v: (v100.EraRewardPoints | undefined)][]>
}

export const unappliedSlashes =  {
    /**
     *  All unapplied slashes that are queued for later.
     */
    v100: new StorageType('Staking.UnappliedSlashes', 'Default', [sts.number()], sts.array(() => v100.UnappliedSlash)) as UnappliedSlashesV100,
}

/**
 *  All unapplied slashes that are queued for later.
 */
export interface UnappliedSlashesV100  {
    is(block: RuntimeCtx): boolean
    getDefault(block: Block): v100.UnappliedSlash[]
    get(block: Block, key: number): Promise<(v100.UnappliedSlash[] | undefined)>
    getMany(block: Block, keys: number[]): Promise<(v100.UnappliedSlash[] | undefined)[]>
    getKeys(block: Block): Promise<number[]>
    getKeys(block: Block, key: number): Promise<number[]>
    getKeysPaged(pageSize: number, block: Block): AsyncIterable<number[]>
    getKeysPaged(pageSize: number, block: Block, key: number): AsyncIterable<number[]>
    getPairs(block: Block): Promise<[k: number, v: (v100.UnappliedSlash[] | undefined)][]>
    getPairs(block: Block, key: number): Promise<[k: number, v: (v100.UnappliedSlash[] | undefined)][]>
    getPairsPaged(pageSize: number, block: Block): AsyncIterable<[k: number, v: (v100.UnappliedSlash[] | undefined)][]>
    getPairsPaged(pageSize: number, block: Block, key: number): AsyncIterable<[k: number, v: (v100.UnappliedSlash[] | undefined)][]>
}
