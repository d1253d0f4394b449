export enum VoteKind {
    AYE = "AYE",
    NAY = "NAY",
    SPLIT = "SPLIT",
    ABSTAIN = "ABSTAIN",
}
