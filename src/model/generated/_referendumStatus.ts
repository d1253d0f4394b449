export enum ReferendumStatus {
    ONGOING = "ONGOING",
    APPROVED = "APPROVED",
    REJECTED = "REJECTED",
    CANCELLED = "CANCELLED",
    TIMED_OUT = "TIMED_OUT",
    KILLED = "KILLED",
    UNKNOWN = "UNKNOWN",
}
