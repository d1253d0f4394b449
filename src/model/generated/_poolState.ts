export enum PoolState {
    OPEN = "OPEN",
    BLOCKED = "BLOCKED",
    DESTROYING = "DESTROYING",
    DESTROYED = "DESTROYED",
}
