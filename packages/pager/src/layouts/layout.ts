/** Knows which slots of swap are in use. Low slots go first, so that a swap file grows only as it is used. */
export interface Layout {
  /** How many slots are in use. */
  readonly used: number
  isFree(slot: number): boolean
  /** The first slot of the lowest run of `count` free ones, or -1. */
  find(count: number): number
  /** Takes a free slot. If `joined`, it goes on from the one before it, as part of one extent. */
  take(slot: number, joined: boolean): void
  release(slot: number): void
  /** What is in use, in order. */
  runs(): Run[]
}

export interface Run {
  first: number
  count: number
}
