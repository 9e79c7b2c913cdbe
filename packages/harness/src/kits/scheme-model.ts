/** The blocks that a heap has given out, and what must hold of them. */
import type { Heap } from '@mem/allocator'
import { firstDifference, pattern, spellPattern } from './bytes.ts'
import { JUNK } from './scheme-sources.ts'
import { show, type Trial } from './trial.ts'

export const RULES = {
  placed: 'A block is aligned, as large as was asked, and inside the region.',
  apart: 'Live blocks do not overlap.',
  backed: 'A block lies in bytes that the scheme has acquired from its region.',
  kept: 'A block holds what was written to it, zeros after calloc, and its old bytes after realloc.',
  confined: 'Bytes outside the region are left alone.',
  refused: 'An address that starts no live block is refused, with the code INVALID_POINTER.',
  granted: 'A request is granted when there is ample room.',
  merged: 'Once every block is freed, the largest block of a new heap is available again.',
  listed: 'blocks() and stats() show the live blocks and no others, and check() passes.',
}

export interface LiveBlock {
  /** Its variable in the trial's lines. */
  name: string
  pointer: number
  size: number
  /** What its first bytes are known to be. */
  contents: Uint8Array
}

export class HeapModel {
  readonly live = new Set<LiveBlock>()

  constructor(
    private readonly trial: Trial,
    private readonly heap: Heap,
    private readonly start: number,
    private readonly end: number,
  ) {}

  /** Takes in what an allocation returned. */
  admit(name: string, pointer: number, bytes: number, alignment: number): LiveBlock {
    const { trial, heap, start, end } = this
    if (!Number.isInteger(pointer) || pointer < start || pointer + bytes > end) {
      const detail = `It put ${bytes} bytes at ${show(pointer)}, and the region runs from ${start} to ${end}.`
      trial.fail(RULES.placed, detail, `Number.isInteger(${name}) && ${name} >= ${start} && ${name} <= ${end - bytes}`)
    }
    if (pointer % alignment !== 0) {
      trial.fail(RULES.placed, `${pointer} is no multiple of ${alignment}.`, `${name} % ${alignment} === 0`)
    }
    const usable = `heap.usableSize(${name})`
    const size = trial.inspect(usable, () => heap.usableSize(pointer))
    if (!Number.isInteger(size) || size < bytes || pointer + size > end) {
      const detail = `${bytes} bytes were asked for, and ${name} has a usable size of ${show(size)}.`
      trial.fail(
        RULES.placed,
        detail,
        `Number.isInteger(${usable}) && ${usable} >= ${bytes} && ${name} + ${usable} <= ${end}`,
      )
    }
    const block = { name, pointer, size, contents: new Uint8Array() }
    for (const other of this.live) this.checkApart(block, other)
    this.live.add(block)
    return block
  }

  /** Writes every usable byte of `block`. */
  fill(block: LiveBlock, first: number): void {
    const code = `heap.memory.write(${block.name}, ${spellPattern(this.trial, block.size, first)})`
    block.contents = pattern(block.size, first)
    this.trial.inspect(code, () => this.heap.memory.write(block.pointer, block.contents), RULES.backed)
    this.trial.note(code)
  }

  checkContents({ name, pointer, contents }: LiveBlock): void {
    if (contents.length === 0) return
    const found = new Uint8Array(contents.length)
    const code = `heap.memory.read(${name}, new Uint8Array(${found.length}))`
    this.trial.inspect(code, () => this.heap.memory.read(pointer, found), RULES.backed)
    const at = firstDifference(found, contents)
    if (at < 0) return
    const detail = `Byte ${at} of ${name} is ${found[at]}, not ${contents[at]}.`
    this.trial.fail(RULES.kept, detail, `heap.memory.getUint8(${name} + ${at}) === ${contents[at]}`)
  }

  checkListing(): void {
    const { trial, heap, live } = this
    trial.inspect('heap.check()', () => heap.check(), RULES.listed)
    const listed = trial.inspect('Array.from(heap.blocks())', () =>
      Array.from(heap.blocks()).flatMap(({ free, pointer }) => (free ? [] : pointer)),
    )
    const ordered = [...live].sort((one, other) => one.pointer - other.pointer)
    if (String(listed) !== String(ordered.map(({ pointer }) => pointer))) {
      const pointers = 'Array.from(heap.blocks()).flatMap(({ free, pointer }) => (free ? [] : pointer))'
      const detail = `It lists live blocks at [${listed}], not at [${ordered.map(({ pointer }) => pointer)}].`
      trial.fail(
        RULES.listed,
        detail,
        `String(${pointers}) === String([${ordered.map(({ name }) => name).join(', ')}])`,
      )
    }
    const liveBlocks = trial.inspect('heap.stats()', () => heap.stats().liveBlocks)
    if (liveBlocks !== live.size) {
      const detail = `It counts ${show(liveBlocks)} live blocks, not ${live.size}.`
      trial.fail(RULES.listed, detail, `heap.stats().liveBlocks === ${live.size}`)
    }
  }

  /** Where the region is a slice, there is a margin as wide as `start` on either side of it. */
  checkMargins(): void {
    const margin = new Uint8Array(this.start)
    for (const from of this.start === 0 ? [] : [0, this.end]) {
      this.heap.memory.read(from, margin)
      const at = from + margin.findIndex((byte) => byte !== JUNK)
      if (at >= from) this.trial.fail(RULES.confined, `It wrote to ${at}.`, `heap.memory.getUint8(${at}) === ${JUNK}`)
    }
  }

  /** A block of no bytes counts as one of one byte, since its pointer is unique. */
  private checkApart(one: LiveBlock, other: LiveBlock): void {
    const [low, high] = one.pointer < other.pointer ? [one, other] : [other, one]
    if (low.pointer + Math.max(1, low.size) <= high.pointer) return
    const endsBefore = (first: LiveBlock, second: LiveBlock): string =>
      `${first.name} + (heap.usableSize(${first.name}) || 1) <= ${second.name}`
    const detail = `${low.name} has ${low.size} bytes at ${low.pointer}, and ${high.name} starts at ${high.pointer}.`
    this.trial.fail(RULES.apart, detail, `${endsBefore(low, high)} || ${endsBefore(high, low)}`)
  }
}
