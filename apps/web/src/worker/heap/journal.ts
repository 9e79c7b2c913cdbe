/**
 * A flat memory that can return to any of its checkpoints, at a cost that follows the words written in between and
 * not the size of the memory.
 *
 *   checkpoint   0 ──────── 1 ──────── 2 ┈┈┈┈┈ now
 *                 deltas[0]  deltas[1]   pending
 *
 * A delta is pairs of a word's index and the XOR of its two values, so it serves in both directions.
 */
import { FlatMemory } from '@mem/allocator'

const WORD = 4

export class JournalledMemory extends FlatMemory {
  private readonly words: Int32Array
  /** One bit a word: whether `pending` has it. */
  private readonly kept: Uint8Array
  private readonly deltas: Int32Array[] = []
  /** Pairs of a word's index and its value at the checkpoint `base`. */
  private pending: number[] = []
  private base = 0

  constructor(size: number) {
    super(new ArrayBuffer(Math.ceil(size / WORD) * WORD))
    this.words = new Int32Array(this.buffer)
    this.kept = new Uint8Array(Math.ceil(this.words.length / 8))
  }

  /** Makes the present a checkpoint, which follows the one last made or restored, and returns its number. */
  checkpoint(): number {
    const delta: number[] = []
    this.drain((word, value) => {
      if (this.words[word] !== value) delta.push(word, this.words[word] ^ value)
    })
    this.deltas.length = this.base
    this.deltas.push(Int32Array.from(delta))
    return ++this.base
  }

  restore(checkpoint: number): void {
    this.drain((word, value) => {
      this.words[word] = value
    })
    while (this.base > checkpoint) this.apply(this.deltas[--this.base])
    while (this.base < checkpoint) this.apply(this.deltas[this.base++])
  }

  /** Notes what a range holds, before it is written. */
  keep(address: number, length: number): void {
    const { words, kept, pending } = this
    const end = Math.min(Math.ceil((address + length) / WORD), words.length)
    for (let word = address >>> 2; word < end; word++) {
      const bit = 1 << (word & 7)
      if ((kept[word >>> 3] & bit) !== 0) continue
      kept[word >>> 3] |= bit
      pending.push(word, words[word])
    }
  }

  override write(address: number, from: Uint8Array): void {
    this.keep(address, from.byteLength)
    super.write(address, from)
  }

  override fill(address: number, value: number, length: number): void {
    this.keep(address, length)
    super.fill(address, value, length)
  }

  override copy(target: number, source: number, length: number): void {
    this.keep(target, length)
    super.copy(target, source, length)
  }

  private drain(visit: (word: number, value: number) => void): void {
    const { pending } = this
    for (let index = 0; index < pending.length; index += 2) {
      this.kept[pending[index] >>> 3] = 0
      visit(pending[index], pending[index + 1])
    }
    this.pending = []
  }

  private apply(delta: Int32Array): void {
    for (let index = 0; index < delta.length; index += 2) this.words[delta[index]] ^= delta[index + 1]
  }
}

type Setter = (this: JournalledMemory, address: number, value: unknown, littleEndian?: boolean) => void

// Each of DataView's setters, whose name ends in the bits that it writes.
for (const name of Object.getOwnPropertyNames(DataView.prototype).filter((name) => name.startsWith('set'))) {
  const set: Setter = Reflect.get(DataView.prototype, name)
  const length = Number(name.replace(/\D+/, '')) / 8
  const journalled: Setter = function (address, value, littleEndian) {
    this.keep(address, length)
    set.call(this, address, value, littleEndian)
  }
  Reflect.set(JournalledMemory.prototype, name, journalled)
}
