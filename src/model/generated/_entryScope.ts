export enum EntryScope {
    WORLD = "WORLD",
    PLAYER = "PLAYER",
}
