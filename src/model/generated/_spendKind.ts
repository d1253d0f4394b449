export enum SpendKind {
    PROPOSAL = "PROPOSAL",
    ASSET = "ASSET",
}
