export type CollectionErrorCode =
  /** Options that are unknown, malformed, or cannot work together. */
  | 'INVALID_OPTIONS'
  /** A key or a value that is not of the collection's type. */
  | 'INVALID_KEY'
  | 'INVALID_VALUE'
  /** Any other argument of the wrong kind. */
  | 'INVALID_ARGUMENT'
  /** A key was added while an iterator was under way. */
  | 'CHANGED'
  /** A use after `close`. */
  | 'CLOSED'

/** Misuse of a map or a set. The call that throws it has changed nothing. */
export class CollectionError extends Error {
  override readonly name = 'CollectionError'

  constructor(
    readonly code: CollectionErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options)
  }
}

/** By name, since a caller's pager may come from another copy of its package. */
export function swapErrorCode(error: unknown): string | undefined {
  const { name, code } = Object(error)
  return name === 'SwapError' ? code : undefined
}

/** A value as it would be written in code, so that `'8'` and `8n` do not pass for 8. A long one is cut short. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)
  if (typeof value === 'bigint') return BigInt.asIntN(128, value) === value ? `${value}n` : 'a large bigint'
  if (typeof value === 'function') return 'a function'
  return value === Object(value) ? 'an object' : String(value)
}

export function checkFunction(call: string, value: unknown): void {
  if (typeof value === 'function') return
  throw new CollectionError('INVALID_ARGUMENT', `${call}: give a function, not ${describe(value)}`)
}
