/**
 * Where pages go when they leave memory: `size` bytes, addressed by position.
 *
 * `read` and `write` return how many bytes they moved. After a short count the pager goes on from where it ended;
 * a count of 0, a count that cannot be true, and anything thrown become a `SwapError`. The pager reads only what
 * it has written.
 */
export interface SwapStore {
  readonly size: number
  read(position: number, into: Uint8Array): number
  write(position: number, from: Uint8Array): number
  /** Frees what the store holds. Closing twice does nothing. */
  close(): void
}

/** Bytes that exist already, for `pager.map`. The pager reads any of them. */
export interface MappableStore extends SwapStore {
  /** Returns once all that was written would survive a crash. If it throws, writes since the last may be lost. */
  flush?(): void
  /** Sets `size`. New bytes read as 0. Without it, the space cannot be resized. */
  resize?(size: number): void
}
