export enum EntryRoute {
    EXTERNAL = "EXTERNAL",
    INTERNAL = "INTERNAL",
}
