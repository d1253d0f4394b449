export enum MotionStatus {
    PROPOSED = "PROPOSED",
    APPROVED = "APPROVED",
    DISAPPROVED = "DISAPPROVED",
    KILLED = "KILLED",
    UNKNOWN = "UNKNOWN",
}
