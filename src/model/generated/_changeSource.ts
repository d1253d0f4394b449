export enum ChangeSource {
    CALL = "CALL",
    GENESIS = "GENESIS",
    STORAGE = "STORAGE",
}
