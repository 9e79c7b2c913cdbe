/**
 * Walks a table in the order of positions, which no split or merge changes, through an image of one bucket at a time.
 * After any write, an entry of the image is looked up again, since it may have a new value or be gone. A new key may
 * land behind the iterator, and would be missed, so that is an error.
 *
 * It is no generator, since one that has thrown a `SwapError` would from then on say that it is done.
 */
import { CollectionError } from '../errors.ts'
import { entryOf, SLOTS } from './bucket.ts'
import { POSITIONS, positionOf, spanOf } from './directory.ts'
import { Image } from './image.ts'
import type { Table } from './table.ts'

export type IteratorKind = 'keys' | 'values' | 'entries' | 'keysTwice'

class TableIterator<K, V> {
  private readonly image: Image
  /** The positions that the image stands for. After a merge it holds earlier ones too. */
  private from = 0
  private to = 0
  private slotOffset: number
  /** The table's counts: of writes when the image was taken, and of insertions at the first step. */
  private writes = 0
  private insertions = 0
  private done = false

  constructor(
    private readonly table: Table<K, V>,
    private readonly kind: IteratorKind,
  ) {
    this.image = new Image(table.layout, table.storage)
    this.slotOffset = table.layout.slotsEnd
  }

  next(): IteratorResult<unknown, undefined> {
    const { table, image } = this
    if (!this.done) this.checkTable()
    while (!this.done) {
      if (this.slotOffset === table.layout.slotsEnd) {
        this.nextBucket()
        continue
      }
      const entry = entryOf(image.memory.getUint16(this.slotOffset, true))
      const isStale = table.writes !== this.writes
      const isDue = entry !== 0 && !this.wasVisited(entry) && (!isStale || table.findAgain(image, entry))
      const value = isDue ? this.read(entry, isStale) : undefined
      // Only now, so that a step which has thrown can be taken again.
      this.slotOffset += 2
      if (isDue) return { done: false, value }
    }
    return { done: true, value: undefined }
  }

  private checkTable(): void {
    const { table } = this
    table.checkOpen()
    if (this.to === 0) this.insertions = table.insertions
    if (table.insertions === this.insertions) return
    throw new CollectionError('CHANGED', 'a key was added during iteration: gather new keys in another collection')
  }

  private nextBucket(): void {
    const { table, image, to } = this
    this.done = to === POSITIONS
    if (this.done) return
    image.load(table.directory.bucketAt(to))
    this.from = to
    this.to = (to | (spanOf(image.depth) - 1)) + 1
    this.slotOffset = SLOTS
    this.writes = table.writes
  }

  private wasVisited(entry: number): boolean {
    const { image, from } = this
    return this.to - spanOf(image.depth) < from && positionOf(image.hashAt(entry, this.table.hasher)) < from
  }

  private read(entry: number, isStale: boolean): unknown {
    const { table, image, kind } = this
    if (kind === 'keys') return table.keyIn(image, entry)
    const value = isStale ? table.value() : table.valueIn(image, entry)
    if (kind === 'values') return value
    const key = table.keyIn(image, entry)
    return [key, kind === 'entries' ? value : key]
  }
}

/** An iterator with the prototype of the built-in ones behind it: it is iterable, and has `map` where they do. */
export function iterate<T>(table: Table<unknown, unknown>, kind: IteratorKind): MapIterator<T> {
  table.checkOpen()
  return new TableIterator(table, kind) as unknown as MapIterator<T>
}

Object.setPrototypeOf(TableIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())))
