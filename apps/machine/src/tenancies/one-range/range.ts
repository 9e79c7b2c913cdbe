/**
 * The one address space that all threads share, and who holds each page of it.
 *
 *   0      64 KiB                                                              4 GiB
 *   ┌──────┬──────────────────┬───────────┬──────────────────┬──────────┬────────┐
 *   │ NULL │ A: ███░██░░░░░░░ │ B: █░░░░░ │ A: ████████░░░░░ │ unused … │ shared │
 *   └──────┴──────────────────┴───────────┴──────────────────┴──────────┴────────┘
 *
 * A *window* is a run of addresses set aside for one heap of one thread. Addresses cost nothing: only the pages that
 * the heap holds (█) are committed and have an owner.
 *
 * Invariants, verified by `check`:
 * 1. Each address is in the pool, or in one window.
 * 2. The pages that are committed are those that have an owner.
 */
import type { Scheme } from '@mem/allocator'
import type { Space } from '@mem/pager'
import { invariant } from '../../errors.ts'
import type { Paging } from '../../hardware/paging.ts'
import { Lens } from '../../memory/lens.ts'
import { NONE, PAGE_SHIFT, pageOf } from '../../pages.ts'
import { AddressPool } from './address-pool.ts'
import { Window } from './window.ts'

/** So that `NULL` plus a field's offset faults too. */
const NULL_PAGES = 16

export class Range {
  readonly space: Space
  readonly lens: Lens
  /** By page: its owner's key, and its window's number; 0 for none. What is never written of them costs no memory. */
  readonly owners: Int32Array
  readonly windowNumbers: Int32Array
  readonly addresses: AddressPool
  /** The most pages that can be held. */
  readonly capacity: number
  heldPages = 0
  /** The windows in which a block has been freed since the last `reclaim`. */
  readonly loosened = new Set<Window>()
  private readonly windows: (Window | undefined)[] = [undefined]
  private readonly spareNumbers: number[] = []
  private readonly addressPages: number

  constructor(
    paging: Paging,
    readonly scheme: Scheme,
  ) {
    const end = pageOf(paging.common.start)
    this.space = paging.createSpace(NONE)
    this.lens = new Lens(this.space)
    this.owners = new Int32Array(end)
    this.windowNumbers = new Int32Array(end)
    this.addresses = new AddressPool(NULL_PAGES, end)
    this.addressPages = end - NULL_PAGES
    this.capacity = Math.min(paging.geometry.userFrames + paging.geometry.swapSlots, this.addressPages)
  }

  get windowCount(): number {
    return this.windows.length - 1 - this.spareNumbers.length
  }

  /** The window that holds the page of `address`, which must have an owner. */
  windowAt(address: number): Window {
    return this.windows[this.windowNumbers[address >>> PAGE_SHIFT]] as Window
  }

  /** A new window of `wanted` pages or, where addresses run short, of `least`. It is listed in `siblings`. */
  open(key: number, siblings: Set<Window>, least: number, wanted: number): Window | undefined {
    let count = wanted
    let first = this.addresses.take(count)
    if (first === NONE) {
      count = least
      first = this.addresses.take(count)
    }
    if (first === NONE) {
      for (const window of this.windows) window?.seal()
      first = this.addresses.take(count)
    }
    if (first === NONE) return undefined
    const number = this.spareNumbers.pop() ?? this.windows.length
    const window = new Window(this, number, key, siblings, first, first + count)
    this.windows[number] = window
    return window.furnish() ? window : undefined
  }

  /** Called by a window as it closes. */
  forget(window: Window): void {
    this.windows[window.number] = undefined
    this.spareNumbers.push(window.number)
    this.loosened.delete(window)
  }

  /** Takes back the pages that any thread's heap keeps for later. Returns whether there were any. */
  reclaim(): boolean {
    const before = this.heldPages
    for (const window of this.loosened) window.tighten()
    return this.heldPages < before
  }

  check(): void {
    const committed = this.space.pages().filter(({ page, committed }) => committed && page < this.owners.length)
    invariant(committed.length === this.heldPages, `${committed.length} pages are committed, ${this.heldPages} held`)
    for (const { page } of committed) {
      const window = this.windows[this.windowNumbers[page]]
      invariant(window !== undefined && window.key === this.owners[page], `page ${page} is in no window of its owner`)
    }
    const inWindows = this.windows.reduce((sum, window) => sum + (window?.addressPages ?? 0), 0)
    invariant(inWindows + this.addresses.freePages === this.addressPages, 'addresses are lost, or in two windows')
  }
}
