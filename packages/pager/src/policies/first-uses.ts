/**
 * Tells the first use of a page from a reuse. A program that faults on a page goes on to read the rest of it, and
 * all those accesses are one use (the literature calls them correlated references).
 *
 * The last few pages that were loaded are taken to be in their first use. A new page takes the place of the page two
 * before it or after it, which a scan has now left behind, or else of an old one. So several scans can go on at
 * once, each at its own pace.
 */
import { NONE } from './queue.ts'

const MOST_PAGES = 8
/** In a small pool, at most one frame in this many is in its first use. */
const LEAST_SHARE = 4
/** A page is known to be part of a scan once its place has been handed on this often. */
const LEAST_STREAK = 2

export class FirstUses {
  /** By place: a page, the frame that it was loaded to, and how often the place has gone from neighbour to neighbour. */
  private readonly pages: Float64Array
  private readonly frames: Int32Array
  private readonly streaks: Int32Array
  /** By frame: the place of its page plus one, or 0. */
  private readonly places: Uint8Array
  private hand = 0

  constructor(frames: number) {
    const capacity = Math.max(1, Math.min(MOST_PAGES, Math.floor(frames / LEAST_SHARE)))
    this.pages = new Float64Array(capacity).fill(Number.NaN)
    this.frames = new Int32Array(capacity)
    this.streaks = new Int32Array(capacity)
    this.places = new Uint8Array(frames)
  }

  has(frame: number): boolean {
    return this.places[frame] !== 0
  }

  /** Whether a scan is at `page`. If that page is being loaded, it was evicted before the scan was done with it. */
  isScanning(page: number): boolean {
    const { pages } = this
    const place = pages.indexOf(page)
    if (place < 0 || this.streaks[place] < LEAST_STREAK) return false
    return pages.includes(page - 1) || pages.includes(page + 1)
  }

  /** Returns the frame whose first use this ends, or `NONE`. */
  load(frame: number, page: number): number {
    const { frames, places } = this
    const place = this.placeFor(page)
    const ended = frames[place] !== frame && places[frames[place]] === place + 1 ? frames[place] : NONE
    if (ended !== NONE) places[ended] = 0
    this.pages[place] = page
    frames[place] = frame
    places[frame] = place + 1
    return ended
  }

  private placeFor(page: number): number {
    const { pages, streaks } = this
    for (let place = 0; place < pages.length; place++) {
      const distance = Math.abs(pages[place] - page)
      if (!(distance <= 2) || distance === 1) continue
      if (distance === 2) streaks[place] = Math.min(LEAST_STREAK, streaks[place] + 1)
      return place
    }
    // The place of a scan gets a second chance.
    for (;;) {
      const place = this.hand
      this.hand = place + 1 === pages.length ? 0 : place + 1
      if (streaks[place] === 0) return place
      streaks[place] = 0
    }
  }
}
