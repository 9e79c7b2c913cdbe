export type HeapErrorCode =
  /** A size that is not a whole number of zero or more. */
  | 'INVALID_SIZE'
  /** An alignment that is not a power of two. */
  | 'INVALID_ALIGNMENT'
  /** A pointer that is not the start of a live block. */
  | 'INVALID_POINTER'
  /** Options that describe no heap. */
  | 'INVALID_OPTIONS'
  /** Any other argument of the wrong kind. */
  | 'INVALID_ARGUMENT'
  /** A use of an arena or a pool after `dispose`. */
  | 'DISPOSED'
  /** Another worker has kept the lock of a shared heap too long. */
  | 'LOCK_TIMEOUT'
  /** No room, from a call that has no `NULL` to return. */
  | 'OUT_OF_MEMORY'
  /** A broken invariant. */
  | 'CORRUPT'
  /** A buffer that holds no shared heap of a known version. */
  | 'BAD_FORMAT'
  /** A write before or past a block, caught by `checked`. */
  | 'OVERRUN'
  /** A write to a freed block, caught by `checked`. */
  | 'USE_AFTER_FREE'

/** Misuse of a heap. The call that throws it has changed nothing. */
export class HeapError extends Error {
  override readonly name = 'HeapError'
  readonly code: HeapErrorCode

  constructor(code: HeapErrorCode, message: string) {
    super(message)
    this.code = code
  }
}

/** A value as it would be written in code, so that `'8'` and `8n` do not pass for 8. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

export function hex(address: number): string {
  return `0x${address.toString(16)}`
}

/** For `check`: throws unless `condition` holds of the block or record at `address`. */
export function invariant(condition: boolean, broken: string, address?: number): asserts condition {
  if (condition) return
  throw new HeapError('CORRUPT', `heap is corrupt: ${broken}${address === undefined ? '' : ` at ${hex(address)}`}`)
}
