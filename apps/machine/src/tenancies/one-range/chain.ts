/**
 * One thread's heap: a chain of growing windows for its small blocks, and a window apiece for its large ones, so
 * that no small block pins the addresses of a large one that has gone. A scheme sees one contiguous region a time.
 *
 * The common call goes straight to the heap of the current window. The others walk the chain, which is short.
 */
import { type Block, NULL } from '@mem/allocator'
import { checkAlignment, checkSize } from '../../heaps/arguments.ts'
import { MB, PAGE_SHIFT, pagesFor } from '../../pages.ts'
import type { Arena } from '../../system.ts'
import type { Range } from './range.ts'
import type { Window } from './window.ts'

const LARGE_BYTES = 256 * 1024
/** Addresses beyond a request, for the scheme's headers and tables. */
const SLACK_PAGES = 8
/** The nth window that is open starts with an nth of this: few threads have one window each, and many still fit. */
const FIRST_WINDOW_PAGES = pagesFor(8 * MB)
/** The most addresses that are set aside for growth. */
const MAX_HEADROOM_PAGES = pagesFor(64 * MB)

type Request = (arena: Arena) => number

export class Chain implements Arena {
  private readonly small = new Set<Window>()
  private readonly large = new Set<Window>()
  private current: Window | undefined = undefined
  /** A block that a failed `realloc` had allocated, and could not free either. It is freed at the next chance. */
  private orphan = NULL

  constructor(
    private readonly range: Range,
    private readonly key: number,
  ) {}

  get liveBlocks(): number {
    return this.windows().reduce((sum, { arena }) => sum + arena.liveBlocks, this.orphan === NULL ? 0 : -1)
  }

  get pages(): number {
    return this.windows().reduce((sum, { pages }) => sum + pages, 0)
  }

  holds(address: number): boolean {
    return this.range.owners[address >>> PAGE_SHIFT] === this.key
  }

  malloc(bytes: number): number {
    const window = this.current
    if (window !== undefined && !window.closed && typeof bytes === 'number' && bytes < LARGE_BYTES) {
      const pointer = window.arena.malloc(bytes)
      if (pointer !== NULL) return pointer
    }
    return this.mallocAnywhere(bytes)
  }

  calloc(count: number, bytes: number): number {
    checkSize('calloc', count)
    checkSize('calloc', bytes)
    return this.allocate(count * bytes, 0, (arena) => arena.calloc(count, bytes))
  }

  alignedAlloc(alignment: number, bytes: number): number {
    checkAlignment('alignedAlloc', alignment)
    checkSize('alignedAlloc', bytes)
    return this.allocate(bytes, alignment, (arena) => arena.alignedAlloc(alignment, bytes))
  }

  realloc(pointer: number, bytes: number): number {
    const window = this.range.windowAt(pointer)
    const resized = window.arena.realloc(pointer, bytes)
    this.freedIn(window)
    if (resized !== NULL || bytes === 0) return resized
    const kept = Math.min(window.arena.usableSize(pointer), bytes)
    const target = this.mallocAnywhere(bytes)
    // What was reclaimed on the way may be enough to grow the block where it stands.
    if (target === NULL) return window.arena.realloc(pointer, bytes)
    try {
      this.range.space.copy(target, pointer, kept)
      this.free(pointer)
    } catch (error) {
      this.abandon(target)
      throw error
    }
    return target
  }

  free(pointer: number): void {
    const window = this.range.windowAt(pointer)
    window.arena.free(pointer)
    this.freedIn(window)
  }

  usableSize(pointer: number): number {
    return this.range.windowAt(pointer).arena.usableSize(pointer)
  }

  blocks(): Block[] {
    this.settle()
    return this.windows()
      .sort((a, b) => a.start - b.start)
      .flatMap(({ arena }) => arena.blocks())
  }

  check(): void {
    this.settle()
    for (const { arena } of this.windows()) arena.check()
  }

  close(): void {
    for (const window of this.windows()) window.close()
  }

  private windows(): Window[] {
    return [...this.small, ...this.large]
  }

  /** The current window stays open when it empties, or a loop of `malloc` and `free` would build a heap each time. */
  private freedIn(window: Window): void {
    if (window !== this.current && window.arena.liveBlocks === 0) window.close()
    else window.loosen()
  }

  /** Apart from `malloc`, which would otherwise make a context for the closure on every call. */
  private mallocAnywhere(bytes: number): number {
    checkSize('malloc', bytes)
    return this.allocate(bytes, 0, (arena) => arena.malloc(bytes))
  }

  private allocate(bytes: number, alignment: number, request: Request): number {
    this.settle()
    if (pagesFor(bytes) > this.range.capacity) return NULL
    const pointer = this.attempt(bytes + alignment, request)
    return pointer === NULL && this.range.reclaim() ? this.attempt(bytes + alignment, request) : pointer
  }

  private attempt(span: number, request: Request): number {
    const least = pagesFor(span) + SLACK_PAGES
    if (span >= LARGE_BYTES) return this.inNewWindow(this.large, least, least, request) || this.inChain(request)
    return this.inChain(request) || this.inNewWindow(this.small, least, this.nextWindowPages(), request)
  }

  private nextWindowPages(): number {
    let held = 0
    for (const { pages } of this.small) held += pages
    return Math.max(2 * held, Math.ceil(FIRST_WINDOW_PAGES / (this.range.windowCount + 1)))
  }

  /** Tries the current window, and then the others from the newest. */
  private inChain(request: Request): number {
    const { current } = this
    const pointer = current && !current.closed ? request(current.arena) : NULL
    if (pointer !== NULL) return pointer
    for (const window of [...this.small].reverse()) {
      const pointer = window === current ? NULL : request(window.arena)
      if (pointer === NULL) continue
      this.makeCurrent(window)
      return pointer
    }
    return NULL
  }

  private inNewWindow(siblings: Set<Window>, least: number, headroom: number, request: Request): number {
    const window = this.range.open(this.key, siblings, least, least + Math.min(headroom, MAX_HEADROOM_PAGES))
    if (window === undefined) return NULL
    let pointer = NULL
    try {
      pointer = request(window.arena)
    } finally {
      if (pointer === NULL) window.close()
    }
    if (pointer !== NULL && siblings === this.small) this.makeCurrent(window)
    return pointer
  }

  private makeCurrent(window: Window): void {
    const before = this.current
    this.current = window
    if (before && !before.closed && before.arena.liveBlocks === 0) before.close()
  }

  private abandon(pointer: number): void {
    try {
      this.free(pointer)
    } catch {
      // Swap is still failing, as the caller is about to hear.
      this.orphan = pointer
    }
  }

  private settle(): void {
    if (this.orphan === NULL) return
    this.free(this.orphan)
    this.orphan = NULL
  }
}
