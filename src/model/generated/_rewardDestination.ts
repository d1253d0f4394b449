export enum RewardDestination {
    STAKED = "STAKED",
    STASH = "STASH",
    CONTROLLER = "CONTROLLER",
    ACCOUNT = "ACCOUNT",
    NONE = "NONE",
}
