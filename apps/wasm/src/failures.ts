/** Says what it means for the program when an error comes out of its code. */
import { SegmentationFault } from '@mem/machine'
import type { Backtraces } from './backtraces.ts'
import { hex, ProgramError } from './errors.ts'
import { NULL_BYTES } from './processor/layout.ts'

/** A `ProgramError` if the program is to blame. Any other error, such as that of a full swap, stays as it is. */
export function blame(error: unknown, backtraces: Backtraces): unknown {
  if (error instanceof SegmentationFault) {
    return new ProgramError('SIGSEGV', `segmentation fault: ${describeFault(error)}`, backtraces.of(error))
  }
  if (error instanceof WebAssembly.RuntimeError) {
    const backtrace = backtraces.of(error)
    const aborted = backtrace.slice(0, 1).some(({ name }) => name === 'abort')
    return new ProgramError(aborted ? 'ABORT' : 'TRAP', aborted ? 'aborted' : `trap: ${error.message}`, backtrace)
  }
  // The engine's stack can run out anywhere, even in a store, whose error is then the cause of another.
  const overflow = [error, (error as Error | undefined)?.cause].find(isStackOverflow)
  return overflow ? new ProgramError('STACK_OVERFLOW', 'stack overflow', backtraces.of(overflow)) : error
}

function describeFault({ address, thread, owner }: SegmentationFault): string {
  const who = thread ?? 'the program'
  if (owner !== undefined) return `${who} touched ${hex(address)}, which belongs to ${owner}`
  if (address < NULL_BYTES) return `${who} touched ${hex(address)}, through a NULL pointer`
  return `${who} touched ${hex(address)}, which is not mapped`
}

function isStackOverflow(error: unknown): error is Error {
  const fromEngine = error instanceof RangeError || (error instanceof Error && error.name === 'InternalError')
  return fromEngine && /call stack size|too much recursion/i.test(error.message)
}
