import { Collection } from './collection.ts'
import { checkFunction } from './errors.ts'
import { iterate } from './table/iterator.ts'
import type { LargeMap } from './types.ts'

export class TableMap<K, V> extends Collection<K, V> implements LargeMap<K, V> {
  get [Symbol.toStringTag](): string {
    return 'LargeMap'
  }

  get(key: K): V | undefined {
    return this.table.find(key) ? this.table.value() : undefined
  }

  set(key: K, value: V): this {
    const { table } = this
    table.setValue(value)
    table.find(key, 'read-write')
    table.put()
    return this
  }

  update(key: K, change: (value: V | undefined, key: K) => V): V {
    checkFunction('update', change)
    const { table } = this
    const old = table.find(key, 'read-write') ? table.value() : undefined
    const { lookups } = table
    table.keepKey()
    const value = change(old, key)
    table.setValue(value)
    // The caller's code may have used this map.
    if (table.lookups !== lookups) table.find(key)
    table.put()
    return value
  }

  getOrInsert(key: K, value: V): V {
    return this.getOrInsertComputed(key, () => value)
  }

  getOrInsertComputed(key: K, compute: (key: K) => V): V {
    checkFunction('getOrInsertComputed', compute)
    if (this.table.find(key)) return this.table.value()
    const value = compute(key)
    this.set(key, value)
    return value
  }

  values(): MapIterator<V> {
    return iterate(this.table, 'values')
  }

  entries(): MapIterator<[K, V]> {
    return iterate(this.table, 'entries')
  }

  [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries()
  }
}
