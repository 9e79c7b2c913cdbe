/** Compiles C for the machine. For Node only. */
export { type Compiled, type CompileOptions, compile } from './cc/compile.ts'
export { CompileError, type CompileErrorCode } from './cc/errors.ts'
export { separateFlags } from './cc/flags.ts'
export { findToolchain, type Toolchain } from './cc/toolchain.ts'
