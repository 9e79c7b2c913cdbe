import { QUICK } from '../../../../tools/bench/index.ts'

export const THREADS = 100
/** Of each thread, in one round. */
export const TURNS = QUICK ? 5 : 500
export const SPAWNS = QUICK ? 100 : 10_000

/** One round of each kind of work. A library that has no such thing leaves it out. */
export interface Contender {
  /** `THREADS` threads each give way `TURNS` times. */
  switches?(): unknown
  /** `SPAWNS` times, one function is started with two arguments, and awaited. */
  spawns?(): unknown
  /** `THREADS` threads each take one lock, give way while they hold it, and unlock, `TURNS` times. */
  locks?(): unknown
}

export function times<T>(make: () => T): T[] {
  return Array.from({ length: THREADS }, make)
}
