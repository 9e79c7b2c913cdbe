/**
 * Decides which hits are reuses, for the policies that are told of every hit and resist scans.
 *
 * Their papers assume one reference for each use of a page, as a database's buffer pool makes. A program that reads
 * every element makes hundreds. So while hits on pages in their first use come thick and fast, they do not count;
 * while they are rare, they do, and the policy is just as its paper has it.
 */
import { FirstUses } from './first-uses.ts'

/** The count of hits on pages in their first use shrinks by this factor at each load. */
const DECAY = 0.875
/** Above this count, which two such hits for each load lead to, they are no reuses. */
const MOST_REPEATS = 16

export class Reuses {
  private readonly firstUses: FirstUses
  private repeats = 0

  constructor(frames: number) {
    this.firstUses = new FirstUses(frames)
  }

  /** Whether a hit on `frame` is a reuse. */
  hit(frame: number): boolean {
    return !this.firstUses.has(frame) || ++this.repeats <= MOST_REPEATS
  }

  load(frame: number, page: number): void {
    this.firstUses.load(frame, page)
    this.repeats *= DECAY
  }

  /** Whether a fault on `page` is no reuse either: more scans go on at once than the policy has frames for. */
  isStarved(page: number): boolean {
    return this.firstUses.isScanning(page)
  }
}
