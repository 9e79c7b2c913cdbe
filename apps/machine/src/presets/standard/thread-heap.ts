/**
 * One thread's heap, and its context. Small blocks share segments, which grow as the thread does. A large block has one
 * to itself, so that no small block pins the addresses of a large one that has gone.
 *
 * The common call goes straight to the heap of the current segment. The others try each small segment, which are few.
 */
import { type Block, NULL, type Scheme } from '@mem/allocator'
import type { Space } from '@mem/pager'
import { checkAlignment, checkSize } from '../../errors.ts'
import type { MachineHeap } from '../../heap.ts'
import { MB, PAGE_SHIFT, pagesFor } from '../../pages.ts'
import type { Context } from '../preset.ts'
import { type Client, keyOf, type PageAllocator } from './page-allocator.ts'
import { Segment } from './segment.ts'

const LARGE_BYTES = 256 * 1024
/** Addresses beyond a request, for the scheme's headers and tables. */
const SLACK_PAGES = 8
/** The nth thread starts with an nth of this: few threads have one segment each, and many still fit. */
const FIRST_SEGMENT_PAGES = pagesFor(8 * MB)
/** The most addresses that are set aside for growth. */
const MAX_HEADROOM_PAGES = pagesFor(64 * MB)

type Request = (heap: MachineHeap) => number

export class ThreadHeap implements MachineHeap, Context, Client {
  readonly heap: MachineHeap = this
  readonly space: Space
  readonly keys: Int32Array
  readonly key: number
  /** By number, with gaps where segments have closed. */
  private readonly numbered: (Segment | undefined)[] = []
  private readonly spareNumbers: number[] = []
  /** The segments of small blocks, oldest first, and the one that served the last request. */
  private small: Segment[] = []
  private current: Segment | undefined = undefined
  /** Whether no block has been freed since the last `trim`. */
  private trimmed = true
  /** A block that a failed `realloc` had allocated, and could not free either. It is freed at the next chance. */
  private orphan = NULL

  constructor(
    private readonly allocator: PageAllocator,
    readonly owner: number,
    private readonly scheme: Scheme,
  ) {
    this.space = allocator.space
    this.keys = allocator.keys
    this.key = keyOf(owner)
  }

  get liveBlocks(): number {
    return this.segments().reduce((sum, { heap }) => sum + heap.liveBlocks, this.orphan === NULL ? 0 : -1)
  }

  get pages(): number {
    return this.segments().reduce((sum, { held }) => sum + held.size, 0)
  }

  get reservedPages(): number {
    return this.segments().reduce((sum, { reservedPages }) => sum + reservedPages, 0)
  }

  holds(pointer: number): boolean {
    return this.keys[pointer >>> PAGE_SHIFT] === this.key
  }

  malloc(bytes: number): number {
    const { current } = this
    if (current !== undefined && typeof bytes === 'number' && bytes < LARGE_BYTES) {
      const pointer = current.heap.malloc(bytes)
      if (pointer !== NULL) return pointer
    }
    return this.mallocAnywhere(bytes)
  }

  calloc(count: number, bytes: number): number {
    checkSize('calloc', count)
    checkSize('calloc', bytes)
    return this.allocate(count * bytes, 0, (heap) => heap.calloc(count, bytes))
  }

  alignedAlloc(alignment: number, bytes: number): number {
    checkAlignment('alignedAlloc', alignment)
    checkSize('alignedAlloc', bytes)
    return this.allocate(bytes, alignment, (heap) => heap.alignedAlloc(alignment, bytes))
  }

  realloc(pointer: number, bytes: number): number {
    const segment = this.segmentAt(pointer)
    const resized = segment.heap.realloc(pointer, bytes)
    this.freedIn(segment)
    if (resized !== NULL || bytes === 0) return resized
    const kept = Math.min(segment.heap.usableSize(pointer), bytes)
    const target = this.mallocAnywhere(bytes)
    // What was reclaimed on the way may be enough to grow the block where it stands.
    if (target === NULL) return segment.heap.realloc(pointer, bytes)
    try {
      this.space.copy(target, pointer, kept)
      this.free(pointer)
    } catch (error) {
      this.abandon(target)
      throw error
    }
    return target
  }

  free(pointer: number): void {
    const segment = this.segmentAt(pointer)
    segment.heap.free(pointer)
    this.freedIn(segment)
  }

  usableSize(pointer: number): number {
    return this.segmentAt(pointer).heap.usableSize(pointer)
  }

  blocks(): Block[] {
    this.freeOrphan()
    return this.segments()
      .sort((a, b) => a.start - b.start)
      .flatMap(({ heap }) => heap.blocks())
  }

  check(): void {
    this.freeOrphan()
    for (const { heap } of this.segments()) heap.check()
  }

  trim(): boolean {
    if (this.trimmed) return false
    const before = this.pages
    for (const segment of this.segments()) {
      if (segment.heap.liveBlocks > 0) segment.heap.trim()
      else this.close(segment)
    }
    this.trimmed = true
    return this.pages < before
  }

  seal(): void {
    for (const segment of this.segments()) segment.seal()
  }

  dispose(): void {
    for (const segment of this.segments()) segment.close()
    this.allocator.forget(this)
  }

  private segments(): Segment[] {
    return this.numbered.filter((segment) => segment !== undefined)
  }

  private segmentAt(pointer: number): Segment {
    return this.numbered[this.allocator.segmentNumbers[pointer >>> PAGE_SHIFT]] as Segment
  }

  /** The current segment stays open when it empties, or a loop of `malloc` and `free` would build a heap each time. */
  private freedIn(segment: Segment): void {
    if (segment !== this.current && segment.heap.liveBlocks === 0) this.close(segment)
    else this.trimmed = false
  }

  /** Apart from `malloc`, which would otherwise make a scope for the closure on every call. */
  private mallocAnywhere(bytes: number): number {
    checkSize('malloc', bytes)
    return this.allocate(bytes, 0, (heap) => heap.malloc(bytes))
  }

  private allocate(bytes: number, alignment: number, request: Request): number {
    this.freeOrphan()
    if (pagesFor(bytes) > this.allocator.capacity) return NULL
    const pointer = this.attempt(bytes + alignment, request)
    return pointer === NULL && this.allocator.reclaim() ? this.attempt(bytes + alignment, request) : pointer
  }

  private attempt(bytes: number, request: Request): number {
    if (bytes >= LARGE_BYTES) return this.inNewSegment(bytes, request) || this.inSmallSegments(request)
    return this.inSmallSegments(request) || this.inNewSegment(bytes, request)
  }

  /** Tries the current segment, and then the others from the newest. */
  private inSmallSegments(request: Request): number {
    const { current } = this
    const pointer = current ? request(current.heap) : NULL
    if (pointer !== NULL) return pointer
    for (const segment of this.small.toReversed()) {
      const pointer = segment === current ? NULL : request(segment.heap)
      if (pointer === NULL) continue
      this.makeCurrent(segment)
      return pointer
    }
    return NULL
  }

  private inNewSegment(bytes: number, request: Request): number {
    const large = bytes >= LARGE_BYTES
    const least = pagesFor(bytes) + SLACK_PAGES
    const headroom = Math.min(large ? least : this.nextSmallPages(), MAX_HEADROOM_PAGES)
    const run = this.allocator.reserve(this, least, least + headroom)
    if (run === undefined) return NULL
    const number = this.spareNumbers.pop() ?? this.numbered.length
    const segment = new Segment(this.allocator, this.owner, number, run, this.scheme)
    this.numbered[number] = segment
    let pointer = NULL
    try {
      pointer = request(segment.heap)
    } finally {
      if (pointer === NULL) this.close(segment)
    }
    if (pointer === NULL || large) return pointer
    this.small.push(segment)
    this.makeCurrent(segment)
    return pointer
  }

  private nextSmallPages(): number {
    const held = this.small.reduce((sum, { held }) => sum + held.size, 0)
    return Math.max(2 * held, Math.ceil(FIRST_SEGMENT_PAGES / (this.allocator.clientCount + 1)))
  }

  private makeCurrent(segment: Segment): void {
    const before = this.current
    this.current = segment
    if (before?.heap.liveBlocks === 0) this.close(before)
  }

  private close(segment: Segment): void {
    segment.close()
    this.numbered[segment.number] = undefined
    this.spareNumbers.push(segment.number)
    this.small = this.small.filter((other) => other !== segment)
    if (segment === this.current) this.current = undefined
  }

  private abandon(pointer: number): void {
    try {
      this.free(pointer)
    } catch {
      // Swap is still failing, as the caller is about to hear.
      this.orphan = pointer
    }
  }

  private freeOrphan(): void {
    if (this.orphan === NULL) return
    this.free(this.orphan)
    this.orphan = NULL
  }
}
