/** What both entry points export as it is. */
export { type CallSite, LoadError, type LoadErrorCode, ProgramError, type ProgramErrorCode } from './errors.ts'
export { MAX_MODULE_BYTES } from './executable.ts'
export type { ExploreProgramOptions, FailureKind, ProgramExploration, ProgramFailure } from './explore/search.ts'
export type { ProgramOptions } from './options.ts'
export type { Program } from './program.ts'
export { ProcessExit } from './wasi/index.ts'
