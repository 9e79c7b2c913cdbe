export type PagerErrorCode =
  /** Options that are unknown, malformed, or cannot work together. */
  | 'INVALID_OPTIONS'
  /** An argument of the wrong kind. An address or a length that is out of range is a `RangeError`. */
  | 'INVALID_ARGUMENT'
  /** An access that the page's protection forbids. */
  | 'PROTECTED'
  /** An access to a page that is not committed in a strict space, or that the placement has no frame for. */
  | 'UNMAPPED'
  /** A pinned page is in the way. */
  | 'PINNED'
  /** An eviction policy chose a frame that it may not. */
  | 'BAD_POLICY'
  /** A hook, a policy or a store used the pager that was calling it. */
  | 'BUSY'
  /** A broken invariant. */
  | 'CORRUPT'
  /** A use after `dispose` or `close`. */
  | 'CLOSED'

/** Misuse of a pager or a space. */
export class PagerError extends Error {
  override readonly name = 'PagerError'

  constructor(
    readonly code: PagerErrorCode,
    message: string,
  ) {
    super(message)
  }
}

export type SwapErrorCode =
  /** Memory and swap are full, or the disk is. */
  | 'FULL'
  /** A store could not be opened, read or written. */
  | 'IO'
  /** A page came back with a checksum other than the one it left with. */
  | 'DAMAGED'

/** A page could not be stored or fetched. The access can be made again. `cause` is what the store threw. */
export class SwapError extends Error {
  override readonly name = 'SwapError'

  constructor(
    readonly code: SwapErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options)
  }
}

const OUT_OF_SPACE = ['ENOSPC', 'EDQUOT', 'EFBIG', 'QuotaExceededError']

/** The error for something that a store threw during `action`. */
export function storeFailure(action: string, cause: unknown): SwapError {
  const { code, name, message } = Object(cause)
  const full = OUT_OF_SPACE.includes(code) || OUT_OF_SPACE.includes(name)
  const kind = cause instanceof SwapError ? cause.code : full ? 'FULL' : 'IO'
  return new SwapError(kind, `cannot ${action}: ${message ?? show(cause)}`, { cause })
}

/** A value as it would be written in code, so that `'8'` and `8n` do not pass for 8. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  return value === Object(value) ? 'an object' : String(value)
}

export function hex(address: number): string {
  return `0x${address.toString(16)}`
}

/** For `check`. */
export function invariant(holds: boolean, broken: string): void {
  if (!holds) throw new PagerError('CORRUPT', `pager is corrupt: ${broken}`)
}
