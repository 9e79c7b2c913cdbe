/** Where a space's pages are when they are not in memory: swap, or a mapped file. A failure changes no page. */
export interface Backing {
  /** Whether the pages that are written count against the pager's capacity. */
  readonly takesRoom: boolean
  /** Copies a page that is not blank, and has no frame, to the byte `at` of `into`. In swap, it is in `slot`. */
  fetch(page: number, slot: number, into: Buffers, at: number): void
  /** Makes a dirty frame clean, and perhaps others with it. False if there is no room. */
  clean(frame: number): boolean
  /** Told of each page that is evicted. */
  evicted?(page: number): void
}

/** Two views of the same bytes, and where those lie, since the views' own getters are slow. */
export interface Buffers {
  readonly bytes: Uint8Array
  readonly words: Int32Array
  readonly buffer: ArrayBuffer
  readonly byteOffset: number
}

export function createBuffers(size: number): Buffers {
  const bytes = new Uint8Array(size)
  return { bytes, words: new Int32Array(bytes.buffer), buffer: bytes.buffer, byteOffset: 0 }
}
