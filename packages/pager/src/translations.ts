/**
 * The frames that clients of `translate` are using directly. Such accesses set no reference bit and call no `hit`,
 * so at each eviction a few translations are ended: if their pages are still in use, they are translated again,
 * and the policy learns of it.
 */
import type { PageTable } from './page-table.ts'
import { FirstUses } from './policies/first-uses.ts'
import { Queue } from './policies/queue.ts'

/** At each eviction, the reference bits of four times this many frames are looked at. */
const SWEEP_WORDS = 64
/** At each eviction, this many of the oldest translations end, if the policy wants to be told of hits. */
const OLDEST_ENDED = 4

interface FrameTables {
  readonly count: number
  readonly tables: readonly (PageTable | undefined)[]
  readonly pages: Int32Array
  readonly referenced: Uint8Array
}

export class Translations {
  /** By frame: 1 while its page is translated. */
  private readonly translated: Uint8Array
  private readonly translatedWords: Int32Array
  private readonly referencedWords: Int32Array
  private hand = 0
  /**
   * Only for a policy with `hit`: the translations by age, and the pages in their first use. Those are left alone,
   * as one hit that stands for the rest of a first use would pass for a reuse.
   */
  private readonly order: Queue | undefined
  private readonly firstUses: FirstUses | undefined

  constructor(
    private readonly frames: FrameTables,
    tellsHits: boolean,
  ) {
    const { length, buffer } = frames.referenced
    this.translated = new Uint8Array(length)
    this.translatedWords = new Int32Array(this.translated.buffer)
    this.referencedWords = new Int32Array(buffer)
    this.order = tellsHits ? new Queue(length) : undefined
    this.firstUses = tellsHits ? new FirstUses(frames.count) : undefined
  }

  begin(frame: number): void {
    if (this.translated[frame] === 1) return
    this.translated[frame] = 1
    this.order?.push(frame)
  }

  end(frame: number): void {
    if (this.translated[frame] === 0) return
    this.translated[frame] = 0
    this.order?.remove(frame)
    this.frames.tables[frame]?.onInvalidate?.(this.frames.pages[frame])
  }

  load(frame: number, table: PageTable, page: number): void {
    this.firstUses?.load(frame, table.keyOf(page))
  }

  /** Called after each eviction. */
  sample(): void {
    this.endUnreferenced()
    const { order, firstUses } = this
    if (order === undefined) return
    for (let left = Math.min(OLDEST_ENDED, order.size); left > 0; left--) {
      const frame = order.oldest()
      if (firstUses?.has(frame)) order.requeue(frame)
      else this.end(frame)
    }
  }

  /** A translation ends once for each time that the policy clears its bit. */
  private endUnreferenced(): void {
    const { translatedWords, referencedWords } = this
    const end = Math.min(this.hand + SWEEP_WORDS, translatedWords.length)
    for (let word = this.hand; word < end; word++) {
      if ((translatedWords[word] & ~referencedWords[word]) === 0) continue
      for (let frame = 4 * word; frame < 4 * word + 4; frame++) {
        if (this.frames.referenced[frame] === 0 && !this.firstUses?.has(frame)) this.end(frame)
      }
    }
    this.hand = end === translatedWords.length ? 0 : end
  }
}
