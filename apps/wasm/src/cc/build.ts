import type { Cache } from './cache.ts'
import type { Surroundings } from './tool.ts'
import type { Toolchain } from './toolchain.ts'

/** What the steps of one compilation share. */
export interface Build extends Surroundings {
  toolchain: Toolchain
  cache: Cache
  /** The folder of the runtime's sources. */
  runtime: string
  /** Part of every key: it changes with the toolchain and with the runtime. */
  stamp: string
}

/** The first clang whose `setjmp` calls what runtime/lib/setjmp.c defines. */
const SETJMP_SINCE = 19
const EMULATED = ['signal', 'mman', 'process-clocks', 'getpid']

/** wasi-libc's stand-ins for what WASI lacks. They are linked only into a program that calls them. */
export const EMULATION_LIBRARIES = EMULATED.map((name) => `libwasi-emulated-${name}.a`)

/** The flags for any source, the runtime's or a program's. The host's own headers are kept off the search path. */
export function targetFlags({ toolchain, runtime }: Build): string[] {
  return [
    `--target=${toolchain.target}`,
    '-Wno-deprecated', // The target's older name is.
    '-mmutable-globals', // Clang 14 needs telling.
    ...(toolchain.version >= SETJMP_SINCE ? ['-mexception-handling', '-mllvm', '-wasm-enable-sjlj'] : []),
    // Without these, an atomic operation becomes a load and a store, and all threads share a `_Thread_local`.
    ...['-matomics', '-mbulk-memory'],
    '-ftls-model=local-exec', // Clang 14 knows no other.
    '-nostdlibinc',
    ...['-isystem', `${runtime}/include`, '-idirafter', toolchain.headers],
    ...EMULATED.map((name) => `-D_WASI_EMULATED_${name.toUpperCase().replace('-', '_')}`),
  ]
}
