/**
 * Belady's optimum: evicts the page whose next use is furthest away. Of pages that are never used again, the one
 * that has been idle longest goes first.
 *
 * The loaded frames form a binary heap with the furthest next use at its root, so a reference costs time
 * logarithmic in the number of frames, whatever the length of the trace.
 */
import type { Evictor } from '@mem/pager'

/** A policy that knows the future, and so can be simulated but cannot run in a pager. */
export interface OfflinePolicy {
  readonly name: string
  /**
   * Makes the state for one pass over a trace, in which each reference is one `load` or one `hit`. `nextUses` has,
   * for each reference, the index of the next one to the same page, or -1.
   */
  foresee(frames: number, nextUses: Int32Array): Evictor
}

class Opt implements Evictor {
  private readonly heap: Int32Array
  /** Where each frame is in `heap`. */
  private readonly places: Int32Array
  /** When each frame is used next. */
  private readonly due: Float64Array
  private readonly nextUses: Int32Array
  private size = 0
  private now = 0

  constructor(frames: number, nextUses: Int32Array) {
    this.heap = new Int32Array(frames)
    this.places = new Int32Array(frames)
    this.due = new Float64Array(frames)
    this.nextUses = nextUses
  }

  load(frame: number): void {
    this.places[frame] = this.size++
    this.hit(frame)
  }

  /** A frame's next use only ever moves further away, so it only ever rises. */
  hit(frame: number): void {
    const { heap, due, nextUses } = this
    const next = nextUses[this.now]
    due[frame] = next < 0 ? 2 * nextUses.length - this.now : next
    this.now++
    let place = this.places[frame]
    for (let parent = (place - 1) >> 1; place > 0 && due[heap[parent]] < due[frame]; parent = (place - 1) >> 1) {
      this.put(heap[parent], place)
      place = parent
    }
    this.put(frame, place)
  }

  victim(): number {
    return this.heap[0]
  }

  /** The simulator removes only the victim, which is the root. */
  remove(): void {
    const { heap, due } = this
    const last = heap[--this.size]
    let place = 0
    for (let child = 1; child < this.size; child = 2 * place + 1) {
      if (child + 1 < this.size && due[heap[child + 1]] > due[heap[child]]) child++
      if (due[heap[child]] < due[last]) break
      this.put(heap[child], place)
      place = child
    }
    this.put(last, place)
  }

  private put(frame: number, place: number): void {
    this.heap[place] = frame
    this.places[frame] = place
  }
}

/** The fewest faults that any policy can have. It does not try to save write-backs. */
export const opt: OfflinePolicy = { name: 'opt', foresee: (frames, nextUses) => new Opt(frames, nextUses) }
