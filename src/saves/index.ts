export { createCommitHandler, type CommitHandler, type CommitHandlerOptions } from './commit-handler'
export type { Commit } from './order'
