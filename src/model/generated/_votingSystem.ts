export enum VotingSystem {
    DEMOCRACY = "DEMOCRACY",
    OPENGOV = "OPENGOV",
}
