export enum StakerRole {
    VALIDATOR = "VALIDATOR",
    NOMINATOR = "NOMINATOR",
    IDLE = "IDLE",
}
