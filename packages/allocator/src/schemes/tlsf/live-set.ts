/** A bit for each unit of the region, set where a live block starts. It lies outside, so no payload can forge one. */
import { UNIT, UNIT_SHIFT } from './header.ts'

const WORD_SHIFT = UNIT_SHIFT + 5
/** The bytes of the region that one word stands for. */
const WORD_SPAN = 1 << WORD_SHIFT

export class LiveSet {
  private words = new Int32Array(0)

  constructor(private readonly base: number) {}

  /** The bytes that are in use once pointers have reached `end`. */
  bytesBelow(end: number): number {
    return this.wordsBelow(end) * Int32Array.BYTES_PER_ELEMENT
  }

  /** Makes room for the pointers below `end`. The words that are never written cost no memory. */
  reserve(end: number): void {
    const old = this.words
    if (end - this.base <= old.length * WORD_SPAN) return
    this.words = new Int32Array(Math.max(this.wordsBelow(end), old.length * 2))
    this.words.set(old)
  }

  /** For a pointer in the reserved range. */
  has(pointer: number): boolean {
    const offset = pointer - this.base
    return (offset & (UNIT - 1)) === 0 && (this.words[offset >>> WORD_SHIFT] & (1 << (offset >>> UNIT_SHIFT))) !== 0
  }

  flip(pointer: number): void {
    const offset = pointer - this.base
    this.words[offset >>> WORD_SHIFT] ^= 1 << (offset >>> UNIT_SHIFT)
  }

  countBelow(end: number): number {
    let count = 0
    for (let index = 0, length = this.wordsBelow(end); index < length; index++) {
      for (let rest = this.words[index]; rest !== 0; rest &= rest - 1) count++
    }
    return count
  }

  private wordsBelow(end: number): number {
    return Math.ceil((end - this.base) / WORD_SPAN)
  }
}
