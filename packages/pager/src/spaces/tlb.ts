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
import type { Frames } from '../frames.ts'
import { NONE } from '../page-table.ts'

export const READ = 1
export const WRITE = 2
/** The shift of the two bits that allow an access once the eviction policy has been told of it. */
const TOLD = 2
const FRAME_SHIFT = 4
/** Pages beyond these are always looked up in the page table. */
const MAX_PAGES = 2 ** 22
/** The pages that the array may reach at once, and how many more for each miss on a page that is in memory. */
const FIRST_PAGES = 256
const PAGES_PER_MISS = 4
const NO_ENTRIES = new Int32Array(0)

export class Tlb {
  private entries = NO_ENTRIES
  private reach = FIRST_PAGES
  private readonly shift: number
  private readonly referenced: Uint8Array

  constructor(frames: Frames) {
    this.shift = 31 - Math.clz32(frames.pageSize)
    this.referenced = frames.referenced
  }

  /** Makes an access, if that takes no more than this, and returns where its value is in memory; or -1. */
  locate(address: number, size: number, need: number): number {
    if (typeof address === 'number' && address >>> 0 === address) {
      const { shift } = this
      const page = address >>> shift
      // Past the end of the array this reads `undefined`, which allows nothing.
      const entry = this.entries[page] | 0
      // The last byte is looked for in the same page. At 4 GiB it wraps to page 0, which is another.
      if ((entry & need) !== 0 && (address + size - 1) >>> shift === page) {
        const frame = entry >>> FRAME_SHIFT
        this.referenced[frame] = 1
        return (address + ((frame - page) << shift)) >>> 0
      }
    }
    return NONE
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
    if (this.reach < MAX_PAGES) this.reach += PAGES_PER_MISS
  }

  /** Lets `allowed` accesses to a page go straight to `frame`, by way of `hit` if `told`. */
  remember(page: number, frame: number, allowed: number, told: boolean): void {
    if (page >= this.entries.length) {
      if (page >= this.reach) return
      const larger = new Int32Array(Math.min(MAX_PAGES, 2 * page + 16))
      larger.set(this.entries)
      this.entries = larger
    }
    this.entries[page] = (frame << FRAME_SHIFT) | (told ? allowed << TOLD : allowed)
  }

  forget(page: number): void {
    if (page < this.entries.length) this.entries[page] = 0
  }

  forgetAll(): void {
    this.entries = NO_ENTRIES
  }
}
