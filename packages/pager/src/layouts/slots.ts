/**
 * A bit for each slot, and above those a bit for each word that is full, so that a search passes 1,024 used slots
 * in a step. Both grow with the highest slot in use.
 */
import { NONE } from '../page-table.ts'
import type { Layout, Run } from './layout.ts'

const FULL = -1

export class Slots implements Layout {
  used = 0
  private bits = new Int32Array(32)
  private fullWords = new Int32Array(1)
  /** No slot below this one is free. */
  private lowest = 0

  constructor(private readonly count: number) {}

  isFree(slot: number): boolean {
    return slot < this.count && (slot >>> 5 >= this.bits.length || (this.bits[slot >>> 5] & (1 << slot)) === 0)
  }

  find(count: number): number {
    if (this.used + count > this.count) return NONE
    this.lowest = this.lowestFree()
    let length = 0
    for (let slot = this.lowest; slot < this.count; slot++) {
      length = this.isFree(slot) ? length + 1 : 0
      if (length === count) return slot + 1 - count
    }
    return NONE
  }

  take(slot: number): void {
    const word = slot >>> 5
    while (word >= this.bits.length) this.grow()
    this.bits[word] |= 1 << slot
    if (this.bits[word] === FULL) this.fullWords[word >>> 5] |= 1 << word
    this.used++
  }

  release(slot: number): void {
    const word = slot >>> 5
    this.bits[word] &= ~(1 << slot)
    this.fullWords[word >>> 5] &= ~(1 << word)
    this.lowest = Math.min(this.lowest, slot)
    this.used--
  }

  runs(): Run[] {
    const runs: Run[] = []
    for (let slot = 0; runs.length < this.used; slot++) if (!this.isFree(slot)) runs.push({ first: slot, count: 1 })
    return runs
  }

  private lowestFree(): number {
    const { bits, fullWords } = this
    for (let group = this.lowest >>> 10; group < fullWords.length; group++) {
      if (fullWords[group] === FULL) continue
      const word = 32 * group + lowestClearBit(fullWords[group])
      return 32 * word + lowestClearBit(bits[word])
    }
    return 32 * bits.length
  }

  private grow(): void {
    this.bits = doubled(this.bits)
    this.fullWords = doubled(this.fullWords)
  }
}

function lowestClearBit(word: number): number {
  return 31 - Math.clz32(~word & (word + 1))
}

export function doubled(words: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * words.length)
  larger.set(words)
  return larger
}
