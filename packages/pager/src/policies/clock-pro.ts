/**
 * After CLOCK-Pro (Jiang, Chen and Zhang, 2005), which brings the idea of LIRS to reference bits. Pages that were
 * reused soon are *hot*, and keep most frames. The rest are *cold*, and are on trial in the few that are left.
 *
 *   new page → cold ── reused ──→ hot ⟲ goes round again if it was used
 *               │ ↑───────────────┘↑    or is demoted, to make room for another
 *               └─ evicted → ghost ┘    loaded again before the hot hand has gone round
 *
 * The paper's one ring is here a queue for each hand, and a time for each page. A scan reuses nothing, so it moves
 * only the cold hand. The cold share adapts: a page that returns soon after its eviction shows that the side it came
 * from was too small.
 */
import { spread } from '../hash.ts'
import type { EvictionPolicy, Evictor } from '../policy.ts'
import { FirstUses } from './first-uses.ts'
import { NONE, Queue } from './queue.ts'

/** The least cold share is 3%, or more where that is too few frames for several scans and a batch of writes. */
const LEAST_COLD_SHARE = 0.03
const BATCH_FRAMES = 64
const BATCH_SHARE = 0.125
const LEAST_COLD = 2
const MOST_COLD_SHARE = 0.5
/** The pages that first fill memory are hot without a trial. The oldest of them, this share, leave first if unused. */
const FIRST_TO_LEAVE = 1 / 64
/** A return is soon if the evictions since are fewer than this share of the frames. */
const SOON = 0.2
const GHOSTS_PER_FRAME = 2
const LEAST_GHOSTS = 2048
/** The time of a page that was demoted, and has not been used since. */
const DEMOTED = 0
/** The fields of a ghost: its page plus one, that page's time, and the number of its eviction. */
const PAGE = 0
const TIME = 1
const EVICTION = 2
const FIELDS = 3

/**
 * The ghosts: a hash table in which a page simply overwrites any other at its place. So an eviction and a fault each
 * touch one entry, and ghosts fade with age.
 */
class History {
  private readonly entries: Float64Array
  private readonly shift: number
  evictions = 0

  constructor(capacity: number) {
    this.shift = Math.clz32(capacity - 1)
    this.entries = new Float64Array(FIELDS * 2 ** (32 - this.shift))
  }

  add(page: number, time: number): void {
    const ghost = this.placeOf(page)
    this.entries[ghost + PAGE] = page + 1
    this.entries[ghost + TIME] = time
    this.entries[ghost + EVICTION] = ++this.evictions
  }

  /** Forgets `page`, and returns its ghost, which can be asked about until the next `add`; or `NONE`. */
  take(page: number): number {
    const ghost = this.placeOf(page)
    if (this.entries[ghost + PAGE] !== page + 1) return NONE
    this.entries[ghost + PAGE] = 0
    return ghost
  }

  timeOf(ghost: number): number {
    return this.entries[ghost + TIME]
  }

  evictionsSince(ghost: number): number {
    return this.evictions - this.entries[ghost + EVICTION]
  }

  /** The upper half counts too: the same page of two spaces may differ in that alone. */
  private placeOf(page: number): number {
    return FIELDS * spread((page + Math.imul(page / 2 ** 32, 0x85ebca6b)) | 0, this.shift)
  }
}

class ClockPro implements Evictor {
  private readonly hot: Queue
  private readonly cold: Queue
  private readonly firstUses: FirstUses
  /** By frame: its page, and when that was last loaded or seen to be used. */
  private readonly pages: Float64Array
  private readonly times: Float64Array
  private readonly leastCold: number
  private readonly mostCold: number
  private coldTarget: number
  /** Made at the first eviction. */
  private history: History | undefined = undefined
  private now = DEMOTED

  constructor(
    private readonly frames: number,
    private readonly referenced: Uint8Array,
  ) {
    this.hot = new Queue(frames)
    this.cold = new Queue(frames)
    this.firstUses = new FirstUses(frames)
    this.pages = new Float64Array(frames)
    this.times = new Float64Array(frames)
    const least = Math.max(LEAST_COLD, Math.min(BATCH_FRAMES, frames * BATCH_SHARE), frames * LEAST_COLD_SHARE)
    this.leastCold = Math.min(frames, Math.floor(least))
    this.mostCold = Math.max(this.leastCold, Math.floor(frames * MOST_COLD_SHARE))
    this.coldTarget = this.leastCold
  }

  load(frame: number, page: number): void {
    const ended = this.firstUses.load(frame, page)
    if (ended !== NONE) this.referenced[ended] = 0
    const returnsInTime = this.recall(page)
    this.pages[frame] = page
    this.times[frame] = ++this.now
    if (returnsInTime || this.hot.size + this.coldTarget < this.frames) this.hot.push(frame)
    else this.cold.push(frame)
    this.balance()
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    const { hot, cold, referenced } = this
    if ((this.history?.evictions ?? 0) < this.frames * FIRST_TO_LEAVE) {
      const oldest = hot.oldest()
      if (oldest !== NONE && referenced[oldest] === 0 && evictable(oldest)) return oldest
    }
    for (;;) {
      if (cold.size === 0) this.demote()
      const frame = cold.oldest()
      const used = referenced[frame] !== 0
      if (!used && evictable(frame)) return frame
      referenced[frame] = 0
      if (this.times[frame] === DEMOTED) this.adapt(-1)
      this.times[frame] = ++this.now
      if (used && this.firstUses.has(frame)) cold.requeue(frame)
      else {
        // A pinned page is in use too. As a hot page, it is out of the way for a turn of the hot hand.
        cold.remove(frame)
        hot.push(frame)
        this.balance()
      }
    }
  }

  remove(frame: number, evicted: boolean): void {
    if (this.cold.has(frame)) this.cold.remove(frame)
    else this.hot.remove(frame)
    if (!evicted) return
    this.history ??= new History(Math.max(LEAST_GHOSTS, GHOSTS_PER_FRAME * this.frames))
    this.history.add(this.pages[frame], this.times[frame])
  }

  /** Learns from the ghost of `page`, and returns whether its last use was later than that of some hot page. */
  private recall(page: number): boolean {
    const { history, hot } = this
    const ghost = history === undefined ? NONE : history.take(page)
    if (history === undefined || ghost === NONE) return false
    const time = history.timeOf(ghost)
    if (history.evictionsSince(ghost) < SOON * this.frames) this.adapt(time === DEMOTED ? -1 : 1)
    return hot.size > 0 && time > this.times[hot.oldest()]
  }

  private adapt(change: number): void {
    this.coldTarget = Math.max(this.leastCold, Math.min(this.mostCold, this.coldTarget + change))
  }

  private balance(): void {
    while (this.hot.size + this.coldTarget > this.frames) this.demote()
  }

  /** Turns the hot hand as far as a page that was not used. Each step is paid for by the hit that set its bit. */
  private demote(): void {
    const { hot, referenced, times } = this
    let frame = hot.oldest()
    for (; referenced[frame] !== 0; frame = hot.oldest()) {
      referenced[frame] = 0
      times[frame] = ++this.now
      hot.requeue(frame)
    }
    hot.remove(frame)
    this.cold.push(frame)
    times[frame] = DEMOTED
  }
}

/**
 * Keeps the pages that are reused soonest, so that scans and loops do no harm, and needs no call on a hit.
 *
 * @example
 * createPager({ memory: 64 << 20, swap, eviction: clockPro })
 */
export const clockPro: EvictionPolicy = {
  name: 'clockPro',
  create: (frames, referenced) => new ClockPro(frames, referenced),
}
