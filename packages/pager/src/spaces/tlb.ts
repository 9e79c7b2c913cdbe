/**
 * The hit path: a translation lookaside buffer for a space's own accessors. It is a flat array with an entry for
 * each page, 0 until an access has been allowed:
 *
 *   ┌───────────────┬──────────────────────────┬──────────────┐
 *   │ frame         │ write, read: after `hit` │ write, read  │
 *   └───────────────┴──────────────────────────┴──────────────┘
 *   31              4                          2              0
 *
 * A page is writable here only while it is dirty, so a hit has nothing to record but the reference byte. The array
 * grows only as far as its misses have paid for, so a few accesses to a high page do not make it large.
 */
import { NONE } from '../page-table.ts'

export const READ = 1
export const WRITE = 2
/** The shift of the two bits that allow an access once the eviction policy has been told of it. */
const TOLD = 2
const FRAME_SHIFT = 4
/** Pages beyond these are always looked up in the page table. */
const MAX_PAGES = 2 ** 22
/** The array may have an entry for each frame, and this many more for each miss on a page that is in memory. */
const PAGES_PER_MISS = 4
const NO_ENTRIES = new Int32Array(0)

/** What a hit reads. A space has these as fields of its own, which saves each access a load. */
export interface HitPath {
  /** The TLB's array, or an earlier one, which allows nothing. */
  readonly entries: Int32Array
  readonly pageShift: number
  readonly referenced: Uint8Array
}

/** Makes an access, if that takes no more than this, and returns where its value is in memory, signed; or -1. */
export function tryHit(path: HitPath, address: number, size: number, need: number): number {
  if (typeof address === 'number' && address >>> 0 === address) {
    const { entries, pageShift } = path
    const page = address >>> pageShift
    // One read past the end of the array would make V8 compile a slower one for good. The last byte is looked for
    // in the same page: at 4 GiB it wraps to page 0, which is another.
    if (page < entries.length && (entries[page] & need) !== 0 && (address + size - 1) >>> pageShift === page) {
      const frame = entries[page] >>> FRAME_SHIFT
      path.referenced[frame] = 1
      return (address + ((frame - page) << pageShift)) | 0
    }
  }
  return NONE
}

export class Tlb {
  entries = NO_ENTRIES
  /** The pages that the array may grow to take in. */
  private reach: number

  constructor(frames: number) {
    this.reach = Math.min(frames, MAX_PAGES)
  }

  /** The frame of a page on which `need` is known to be allowed, or -1. */
  frameOf(page: number, need: number): number {
    const entry = page < this.entries.length ? this.entries[page] : 0
    return (entry & (need | (need << TOLD))) === 0 ? NONE : entry >>> FRAME_SHIFT
  }

  /** Whether the policy is to be told of accesses to a page that has an entry. */
  tells(page: number): boolean {
    return (this.entries[page] & (READ << TOLD)) !== 0
  }

  /** Told of a miss on a page that was in memory. */
  missed(): void {
    this.reach = Math.min(MAX_PAGES, this.reach + PAGES_PER_MISS)
  }

  /** Lets `allowed` accesses to a page go straight to `frame`, by way of `hit` if `told`. */
  remember(page: number, frame: number, allowed: number, told: boolean): void {
    if (page >= this.entries.length) {
      if (page >= this.reach) return
      const larger = new Int32Array(Math.min(MAX_PAGES, 2 * page + 16))
      larger.set(this.entries)
      this.forgetAll()
      this.entries = larger
    }
    this.entries[page] = (frame << FRAME_SHIFT) | (told ? allowed << TOLD : allowed)
  }

  forget(page: number): void {
    if (page < this.entries.length) this.entries[page] = 0
  }

  forgetAll(): void {
    this.entries.fill(0)
    this.entries = NO_ENTRIES
  }
}
