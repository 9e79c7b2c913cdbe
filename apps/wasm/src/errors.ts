export type LoadErrorCode =
  /** The bytes are no WebAssembly module, or a damaged one. */
  | 'INVALID_MODULE'
  /** The module uses a feature that is not translated. */
  | 'UNSUPPORTED'
  /** The module passes a stated limit. */
  | 'TOO_LARGE'
  /** The module imports something that no one provides, or that is of another type. */
  | 'MISSING_IMPORT'
  /** Options that are unknown, malformed, or do not suit the module. */
  | 'INVALID_OPTIONS'
  /** A `run` of a module that is no command or has run already, or a use after `close`. */
  | 'NOT_RUNNABLE'

/** A module that cannot be run as it was asked to. None of its code has run. */
export class LoadError extends Error {
  override readonly name = 'LoadError'

  constructor(
    readonly code: LoadErrorCode,
    message: string,
  ) {
    super(message)
  }
}

export function unsupported(feature: string): never {
  throw new LoadError('UNSUPPORTED', `the module uses ${feature}, which cannot be run on paged memory`)
}

export function damaged(problem: string): never {
  throw new LoadError('INVALID_MODULE', `the module is not valid WebAssembly: ${problem}`)
}

export function refuseOptions(problem: string): never {
  throw new LoadError('INVALID_OPTIONS', problem)
}

/** One call in a backtrace. It has a `file` and a `line` if the module has debug information for it. */
export interface CallSite {
  readonly name: string
  readonly file?: string
  readonly line?: number
  /** False in the C library, and in the runtime that `mem cc` links. */
  readonly user: boolean
}

/** What a shell would report of a native program: 128 plus the number of SIGSEGV, or of SIGABRT. */
const STATUSES = {
  SIGSEGV: 139,
  STACK_OVERFLOW: 139,
  TRAP: 134,
  ABORT: 134,
  HEAP_MISUSE: 134,
  DEADLOCK: 134,
} as const

export type ProgramErrorCode = keyof typeof STATUSES

/** A bug in the program, which has ended it. The message starts with `file:line: ` where that is known. */
export class ProgramError extends Error {
  override readonly name = 'ProgramError'
  readonly status: number

  constructor(
    readonly code: ProgramErrorCode,
    problem: string,
    /** The innermost call comes first. */
    readonly backtrace: readonly CallSite[] = [],
  ) {
    const place = placeOf(backtrace)
    super(place === undefined ? problem : `${place}: ${problem}`)
    this.status = STATUSES[code]
  }
}

/** The `file:line` of the innermost call that is the user's own. */
export function placeOf(backtrace: readonly CallSite[]): string | undefined {
  const site = backtrace.find(({ user, file }) => user && file !== undefined)
  return site && `${site.file}:${site.line}`
}

export function hex(value: number): string {
  return `0x${value.toString(16)}`
}
