/** A call from C either has its result at once, or is a request: an operation that its thread waits in. */
import { type Operation, ThreadError, type WaitOptions } from '@mem/threads'
import { Errno } from '../wasi/abi.ts'
import { FOREVER } from './abi.ts'

export type Request = Operation<number>

/** The commonest requests, which are words so that they allocate nothing. At a step a thread may be preempted or cancelled. */
export type Pause = 'step' | 'yield'

/** It takes up to four numbers. They are signed, as the engine passes them. */
export type Call = (a: number, b: number, c: number, d: number) => number | Request

/** Waits for up to `timeout`. It gives 0, or the number of the error that ended the wait. */
export function* waitFor(timeout: number, operation: (options?: WaitOptions) => Operation<unknown>): Request {
  try {
    yield* operation(timeout === FOREVER ? undefined : { timeout })
    return 0
  } catch (error) {
    return errnoOf(error)
  }
}

/** Any error that POSIX has no number for is thrown again. */
export function errnoOf(error: unknown): number {
  if (error instanceof ThreadError && error.code.startsWith('E')) return new Errno(error.code as Errno['code']).number
  throw error
}
