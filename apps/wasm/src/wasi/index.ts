/**
 * WASI preview 1, for a program whose pointers are virtual.
 *
 * The WASIs that exist do not serve. Each reads a flat `WebAssembly.Memory`, so every call would still need its
 * arguments copied in and out here. `node:wasi` also does not promise to keep a program inside its folders, and browsers
 * lack it; the shims for browsers cover part of the calls, over files in RAM.
 *
 * `calls/` has a file for each family of calls. A call takes the `Context` and then its own arguments, and fails by
 * throwing an `Errno`. Whatever else is thrown, such as a segmentation fault, passes through the program.
 */
import type { Memory } from '@mem/allocator'
import { Errno } from './abi.ts'
import * as attributes from './calls/attributes.ts'
import * as clocks from './calls/clocks.ts'
import * as descriptors from './calls/descriptors.ts'
import * as directories from './calls/directories.ts'
import * as io from './calls/io.ts'
import * as open from './calls/open.ts'
import * as poll from './calls/poll.ts'
import * as processes from './calls/process.ts'
import * as sockets from './calls/sockets.ts'
import { Context } from './context.ts'
import type { WasiHost } from './host.ts'
import { checkOptions, type WasiOptions } from './options.ts'
import { type Pauses, poll as polling } from './polling.ts'

export { ProcessExit } from './exit.ts'
export type { WasiClock, WasiHost } from './host.ts'
export type { WasiOptions } from './options.ts'

type Argument = number | bigint
type Call = (context: Context, ...args: never[]) => void

export interface Wasi {
  /** The namespace `wasi_snapshot_preview1`. */
  imports: Record<string, (...args: Argument[]) => number>
  /** `poll_oneoff`, for a caller that does the sleeping. It may throw an `Errno`. */
  poll(address: number, events: number, count: number, result: number): Pauses<void>
  /** Closes the files that the program left open. */
  close(): void
}

const FAMILIES: Record<string, Call>[] = [
  attributes,
  clocks,
  descriptors,
  directories,
  io,
  open,
  poll,
  processes,
  sockets,
]
const CALLS = FAMILIES.flatMap((family) => Object.entries(family))

export function createWasi(memory: Memory, options: WasiOptions, host: WasiHost): Wasi {
  checkOptions(options)
  const context = new Context(memory, options, host)
  const imports: Wasi['imports'] = {}
  for (const [name, call] of CALLS) {
    // V8 makes a function that is assigned straight to a property in the old heap, where it would keep a process long.
    const bound = (...args: Argument[]) => invoke(call, context, args)
    imports[name] = bound
  }
  return { imports, poll: (...args) => polling(context, ...args), close: () => context.descriptors.closeAll() }
}

function invoke(call: Call, context: Context, args: Argument[]): number {
  // The engine passes an i32 as signed, and every one of WASI's is unsigned.
  const unsigned = args.map((value) => (typeof value === 'number' ? value >>> 0 : value))
  try {
    call(context, ...(unsigned as never[]))
    return 0
  } catch (error) {
    if (error instanceof Errno) return error.number
    throw error
  }
}
