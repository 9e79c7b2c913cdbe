import { Collection } from './collection.ts'
import { CollectionError, describe } from './errors.ts'
import { iterate } from './table/iterator.ts'
import type { LargeSet } from './types.ts'

/** What `Set`'s own methods take: a `Set`, a `Map`, or one of ours. */
interface SetLike {
  readonly size: number
  has(key: unknown): boolean
  keys(): Iterator<unknown>
}

export class TableSet<K> extends Collection<K, K> implements LargeSet<K> {
  get [Symbol.toStringTag](): string {
    return 'LargeSet'
  }

  add(key: K): this {
    if (!this.table.find(key)) this.table.put()
    return this
  }

  values(): SetIterator<K> {
    return this.keys()
  }

  entries(): SetIterator<[K, K]> {
    return iterate(this.table, 'keysTwice')
  }

  [Symbol.iterator](): SetIterator<K> {
    return this.keys()
  }

  union(other: SetLike): Set<unknown> {
    return new Set([...this, ...this.theirs(other, false)])
  }

  intersection(other: SetLike): Set<unknown> {
    return new Set(this.common(other))
  }

  difference(other: SetLike): Set<unknown> {
    return new Set(this.ours(other, false))
  }

  symmetricDifference(other: SetLike): Set<unknown> {
    return new Set([...this.ours(other, false), ...this.theirs(other, false)])
  }

  isSubsetOf(other: SetLike): boolean {
    return isEmpty(this.ours(other, false))
  }

  isSupersetOf(other: SetLike): boolean {
    return isEmpty(this.theirs(other, false))
  }

  isDisjointFrom(other: SetLike): boolean {
    return isEmpty(this.common(other))
  }

  /** It walks the smaller of the two. */
  private common(other: SetLike): Iterable<unknown> {
    return this.size <= other?.size ? this.ours(other, true) : this.theirs(other, true)
  }

  /** The keys of this set that `other` has, or those that it lacks. */
  private *ours(other: SetLike, shared: boolean): Iterable<unknown> {
    checkSetLike(other)
    // One of ours may have keys of another type, for which `has` throws.
    const has = (key: K): boolean => (other instanceof TableSet ? other.table.includes(key) : Boolean(other.has(key)))
    for (const key of this) if (has(key) === shared) yield key
  }

  /** The keys of `other` that this set has, or those that it lacks. */
  private *theirs(other: SetLike, shared: boolean): Iterable<unknown> {
    checkSetLike(other)
    for (const key of { [Symbol.iterator]: () => other.keys() }) if (this.table.includes(key) === shared) yield key
  }
}

function checkSetLike(other: SetLike): void {
  if (typeof other?.size === 'number' && typeof other.has === 'function' && typeof other.keys === 'function') return
  throw new CollectionError('INVALID_ARGUMENT', `give a set, with size, has and keys, not ${describe(other)}`)
}

function isEmpty(keys: Iterable<unknown>): boolean {
  for (const _ of keys) return false
  return true
}
