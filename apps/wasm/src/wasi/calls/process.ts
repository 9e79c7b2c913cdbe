/** Arguments, the environment, randomness, and the end of the program. */
import type { Memory } from '@mem/allocator'
import { Errno } from '../abi.ts'
import type { Context } from '../context.ts'
import { killedBy, ProcessExit } from '../exit.ts'
import { encode } from '../text.ts'

/** Signals up to SIGTERM have their usual numbers. WASI lacks Linux's 16, so the later ones are one lower. */
const SIGTERM = 15
const LAST_SIGNAL = 30
/** None, SIGCHLD, SIGCONT, the four that stop a process, SIGURG and SIGWINCH. */
const HARMLESS_SIGNALS = [0, 16, 17, 18, 19, 20, 21, 22, 27]

function storeSizes(memory: Memory, strings: string[], count: number, size: number): void {
  memory.setUint32(count, strings.length, true)
  memory.setUint32(
    size,
    strings.reduce((sum, text) => sum + encode(text).length + 1, 0),
    true,
  )
}

function storeStrings(memory: Memory, strings: string[], pointers: number, buffer: number): void {
  let address = buffer
  for (const [index, text] of strings.entries()) {
    const bytes = encode(`${text}\0`)
    memory.setUint32(pointers + 4 * index, address, true)
    memory.write(address, bytes)
    address += bytes.length
  }
}

export function args_sizes_get({ memory, args }: Context, count: number, size: number): void {
  storeSizes(memory, args, count, size)
}

export function args_get({ memory, args }: Context, pointers: number, buffer: number): void {
  storeStrings(memory, args, pointers, buffer)
}

export function environ_sizes_get({ memory, environment }: Context, count: number, size: number): void {
  storeSizes(memory, environment, count, size)
}

export function environ_get({ memory, environment }: Context, pointers: number, buffer: number): void {
  storeStrings(memory, environment, pointers, buffer)
}

export function random_get(context: Context, address: number, length: number): void {
  for (let done = 0; done < length; ) {
    const bytes = context.buffer(length - done)
    context.random(bytes)
    context.memory.write(address + done, bytes)
    done += bytes.length
  }
}

/** There is no other process to yield to. */
export function sched_yield(): void {}

export function proc_exit(_: Context, status: number): void {
  throw new ProcessExit(status | 0)
}

export function proc_raise(_: Context, signal: number): void {
  if (signal > LAST_SIGNAL) throw new Errno('EINVAL')
  if (!HARMLESS_SIGNALS.includes(signal)) throw killedBy(signal > SIGTERM ? signal + 1 : signal)
}
