/** Decides which page leaves memory when a frame is needed. */
export interface EvictionPolicy {
  readonly name: string
  /**
   * Makes the state for one pool of `frames` frames, numbered from 0. The pager stores 1 in `referenced[frame]` on
   * every hit, and 0 before `load`; the policy may read and change the array as it likes.
   */
  create(frames: number, referenced: Uint8Array): Evictor
}

/** A policy's state for one pool. A `page` is a safe integer that names one page of one space, resident or not. */
export interface Evictor {
  /** `page` now lives in `frame`. The access that brought it in is not also a hit. */
  load(frame: number, page: number): void
  /** Called on every hit. Leave it out if `referenced` says enough: hits then cost no call. */
  hit?(frame: number): void
  /**
   * Chooses the frame to empty for `page`, among the loaded frames for which `evictable` holds; there is at least
   * one. The frame stays loaded until `remove`, which does not come if its page cannot be written.
   */
  victim(page: number, evictable: (frame: number) => boolean): number
  /** `frame` is empty now. `evicted` is false when its page was discarded, and so is not worth remembering. */
  remove(frame: number, evicted: boolean): void
}
