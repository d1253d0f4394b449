export enum PoolMovementKind {
    JOIN = "JOIN",
    BOND = "BOND",
    PAYOUT = "PAYOUT",
    UNBOND = "UNBOND",
    WITHDRAW = "WITHDRAW",
    COMMISSION = "COMMISSION",
    SLASH = "SLASH",
}
