export enum StakeMovementKind {
    BOND = "BOND",
    REBOND = "REBOND",
    UNBOND = "UNBOND",
    WITHDRAW = "WITHDRAW",
    VALIDATE = "VALIDATE",
    NOMINATE = "NOMINATE",
    CHILL = "CHILL",
    KICK = "KICK",
    SET_PAYEE = "SET_PAYEE",
}
