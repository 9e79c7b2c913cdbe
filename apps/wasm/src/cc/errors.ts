export type CompileErrorCode =
  /** No compiler is installed, or a part of it is missing. The message says how to install one. */
  | 'NO_TOOLCHAIN'
  /** A file that is missing or of an unknown kind, or a flag that cannot be served. */
  | 'INVALID_INPUT'
  /** The compiler or the linker refused the program. */
  | 'FAILED'

/** A program could not be compiled. `diagnostics` is what the compiler or the linker printed. */
export class CompileError extends Error {
  override readonly name = 'CompileError'

  constructor(
    readonly code: CompileErrorCode,
    message: string,
    readonly diagnostics = '',
  ) {
    super(message)
  }
}
