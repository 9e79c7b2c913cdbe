import { HeapError } from '@mem/allocator'

export type MachineErrorCode =
  /** Options that are unknown, malformed, or cannot work together. */
  | 'INVALID_OPTIONS'
  /** An argument of the wrong type, or out of range. */
  | 'INVALID_ARGUMENT'
  /** A call that needs one of the machine's threads, made from elsewhere. */
  | 'NO_THREAD'
  /** A run or a close while the machine is running. */
  | 'BUSY'
  /** A thread for which the kernel has no place. */
  | 'THREAD_LIMIT'
  /** An `alloca` that passes the end of the stack. */
  | 'STACK_OVERFLOW'
  /** A call for something that the preset does not have. */
  | 'UNSUPPORTED'
  /** A broken invariant. */
  | 'CORRUPT'
  /** A use after `close`. */
  | 'CLOSED'
  /** See `SegmentationFault`. */
  | 'SIGSEGV'

/** Misuse of a machine. The call that throws it has changed nothing. */
export class MachineError extends Error {
  override readonly name: string = 'MachineError'

  constructor(
    readonly code: MachineErrorCode,
    message: string,
  ) {
    super(message)
  }
}

/**
 * An access to an address that is not mapped, or is another thread's. Uncaught, it ends its thread alone.
 *
 * @example
 * try {
 *   machine.memory.getUint8(NULL)
 * } catch (error) {
 *   if (error instanceof SegmentationFault) console.log(error.address, error.thread, error.owner)
 * }
 */
export class SegmentationFault extends MachineError {
  override readonly name = 'SegmentationFault'

  constructor(
    /** The first address that was out of reach. */
    readonly address: number,
    /** The name of the thread that made the access, if a thread did. */
    readonly thread: string | undefined,
    /** The name of the thread that holds the address, or "the kernel"; undefined if no one does. */
    readonly owner: string | undefined,
  ) {
    const cause = owner === undefined ? 'is not mapped' : `belongs to ${owner}`
    super('SIGSEGV', `${thread ?? 'code outside any thread'} touched ${hex(address)}, which ${cause}`)
  }
}

export function hex(address: number): string {
  return `${address < 0 ? '-' : ''}0x${Math.abs(address).toString(16)}`
}

/** A wrong value for a message, written so that its type shows. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value)
    case 'bigint':
      return `${value}n`
    case 'function':
      return 'a function'
    default:
      return value === Object(value) ? 'an object' : String(value)
  }
}

export function refuseArgument(problem: string): never {
  throw new MachineError('INVALID_ARGUMENT', problem)
}

export function refuseOptions(problem: string): never {
  throw new MachineError('INVALID_OPTIONS', `createMachine: ${problem}`)
}

/** For `check`. */
export function invariant(holds: boolean, broken: string): void {
  if (!holds) throw new MachineError('CORRUPT', `machine is corrupt: ${broken}`)
}

/** These two are for arguments that the machine must understand before any heap has seen them. */
export function checkSize(call: string, bytes: number): void {
  if (!Number.isInteger(bytes) || bytes < 0) {
    throw new HeapError('INVALID_SIZE', `${call}: a size must be a whole number, 0 or more, not ${describe(bytes)}`)
  }
}

export function checkAlignment(call: string, alignment: number): void {
  if (!Number.isInteger(alignment) || !/^10*$/.test(alignment.toString(2))) {
    throw new HeapError('INVALID_ALIGNMENT', `${call}: an alignment must be a power of two, not ${describe(alignment)}`)
  }
}
