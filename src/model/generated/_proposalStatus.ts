export enum ProposalStatus {
    PROPOSED = "PROPOSED",
    TABLED = "TABLED",
    CANCELLED = "CANCELLED",
    UNKNOWN = "UNKNOWN",
}
