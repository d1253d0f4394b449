export enum EntryOperation {
    SET = "SET",
    ADD = "ADD",
    REMOVE = "REMOVE",
}
