export enum AuthorityAccess {
    EXTERNAL = "EXTERNAL",
    INTERNAL_EXTERNAL = "INTERNAL_EXTERNAL",
}
