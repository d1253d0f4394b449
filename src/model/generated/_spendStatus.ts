export enum SpendStatus {
    PROPOSED = "PROPOSED",
    APPROVED = "APPROVED",
    PAID = "PAID",
    FAILED = "FAILED",
    REJECTED = "REJECTED",
    VOIDED = "VOIDED",
    EXPIRED = "EXPIRED",
    UNKNOWN = "UNKNOWN",
}
