/** What a map and a set share. */
import { checkFunction } from './errors.ts'
import { iterate } from './table/iterator.ts'
import type { Table } from './table/table.ts'

export abstract class Collection<K, V> {
  declare protected readonly table: Table<K, V>
  declare [Symbol.dispose]: () => void

  constructor(table: Table<K, V>) {
    // Neither is enumerable, so that printing or comparing a collection does not crawl through its buffers.
    Object.defineProperty(this, 'table', { value: table })
    // The key is looked up now, since a polyfill may come after this module.
    Object.defineProperty(this, Symbol.dispose ?? Symbol.for('Symbol.dispose'), { value: () => this.close() })
  }

  get size(): number {
    return this.table.size
  }

  has(key: K): boolean {
    return this.table.find(key)
  }

  delete(key: K): boolean {
    if (!this.table.find(key)) return false
    this.table.remove()
    return true
  }

  clear(): void {
    this.table.clear()
  }

  close(): void {
    this.table.close()
  }

  keys(): MapIterator<K> {
    return iterate(this.table, 'keys')
  }

  abstract entries(): MapIterator<[K, V]>

  forEach(visit: (value: V, key: K, collection: this) => void, thisArg?: unknown): void {
    checkFunction('forEach', visit)
    for (const [key, value] of this.entries()) visit.call(thisArg, value, key, this)
  }

  abstract get [Symbol.toStringTag](): string

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `${this[Symbol.toStringTag]}(${this.size})`
  }
}
