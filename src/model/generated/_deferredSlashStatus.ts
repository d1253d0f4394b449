export enum DeferredSlashStatus {
    PENDING = "PENDING",
    APPLIED = "APPLIED",
    CANCELLED = "CANCELLED",
}
