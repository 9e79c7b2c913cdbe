/**
 * Hands out the addresses and the pages of the one space that all threads use, and knows who has each.
 *
 *   0      64 KiB                                                              4 GiB
 *   ┌──────┬──────────────────┬───────────┬──────────────────┬──────────┬────────┐
 *   │ NULL │ A: ███░██░░░░░░░ │ B: █░░░░░ │ A: ████████░░░░░ │ unused … │ shared │
 *   └──────┴──────────────────┴───────────┴──────────────────┴──────────┴────────┘
 *
 * A segment *reserves* a run of addresses, which costs nothing. Only the pages that its heap holds (█) are *committed*,
 * and have an owner.
 *
 * Invariants, verified by `check`:
 * 1. Each address is unused, or reserved by one segment.
 * 2. The pages that are committed are those that have an owner.
 */
import type { Space } from '@mem/pager'
import { invariant } from '../../errors.ts'
import { PageSet } from '../../page-set.ts'
import { NONE, NULL_PAGES, PAGE_SIZE, type Run } from '../../pages.ts'
import type { PagedRam } from '../parts/paged-ram.ts'

/** A thread's heap, which is asked to give things back when they run short. */
export interface Client {
  readonly pages: number
  readonly reservedPages: number
  /** Gives back the pages that it only keeps for later. Returns whether there were any. */
  trim(): boolean
  /** Gives back the addresses of the pages that it does not hold. */
  seal(): void
}

/** The protection key of a thread's pages. A page with no owner has 0. */
export function keyOf(thread: number): number {
  return thread + 1
}

export class PageAllocator {
  readonly space: Space
  /** By page: its owner's key, and which of that owner's segments has it. What is never written of them costs no RAM. */
  readonly keys: Int32Array
  readonly segmentNumbers: Int32Array
  /** The most pages that can be committed. */
  readonly capacity: number
  private readonly unused: PageSet
  private readonly clients = new Set<Client>()

  constructor(ram: PagedRam) {
    const end = ram.firstSharedPage
    this.space = ram.createSpace(NONE)
    this.keys = new Int32Array(end)
    this.segmentNumbers = new Int32Array(end)
    this.unused = new PageSet(NULL_PAGES, end)
    this.capacity = Math.min(ram.geometry.userFrames + ram.geometry.swapSlots, end - NULL_PAGES)
  }

  get clientCount(): number {
    return this.clients.size
  }

  ownerOf(page: number): number {
    return (this.keys[page] ?? 0) - 1
  }

  /** The lowest run of `wanted` pages or, where addresses run short, of `least`. */
  reserve(client: Client, least: number, wanted: number): Run | undefined {
    this.clients.add(client)
    const run = this.takeRun(wanted) ?? this.takeRun(least)
    if (run) return run
    for (const other of this.clients) other.seal()
    return this.takeRun(least)
  }

  unreserve(first: number, end: number): void {
    this.unused.add(first, end)
  }

  /** Backs reserved pages, and marks them as those of a thread's segment. False if there is no room. */
  commit(first: number, end: number, thread: number, segment: number): boolean {
    if (!this.space.commit(first * PAGE_SIZE, (end - first) * PAGE_SIZE)) return false
    this.keys.fill(keyOf(thread), first, end)
    this.segmentNumbers.fill(segment, first, end)
    return true
  }

  decommit(first: number, end: number): void {
    this.space.discard(first * PAGE_SIZE, (end - first) * PAGE_SIZE)
    this.keys.fill(0, first, end)
  }

  /** Takes back the pages that any thread keeps for later. Returns whether there were any. */
  reclaim(): boolean {
    let any = false
    for (const client of this.clients) if (client.trim()) any = true
    return any
  }

  forget(client: Client): void {
    this.clients.delete(client)
  }

  check(): void {
    const clients = [...this.clients]
    const held = clients.reduce((sum, { pages }) => sum + pages, 0)
    const committed = this.space.pages().filter(({ committed }) => committed)
    invariant(committed.length === held, `${committed.length} pages are committed, ${held} held`)
    for (const { page } of committed) {
      invariant(this.keys[page] !== 0 && !this.unused.has(page), `page ${page} is in no segment of an owner`)
    }
    const addresses = clients.reduce((sum, { reservedPages }) => sum + reservedPages, this.unused.size)
    invariant(addresses === this.keys.length - NULL_PAGES, 'addresses are lost, or in two segments')
  }

  private takeRun(count: number): Run | undefined {
    const first = this.unused.take(count)
    return first === NONE ? undefined : [first, first + count]
  }
}
