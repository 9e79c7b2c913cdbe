import { tooManyPages } from '../traces/errors.ts'
import { traceLimits } from '../traces/trace.ts'

/** A trace with its pages numbered from 0 in order of first use, so that a plain array can serve as a page table. */
export interface Numbering {
  ids: Int32Array
  distinct: number
}

const FIRST_CAPACITY = 1024

/** Takes linear time. The hash table is a typed array, since a `Map` is slower and holds at most 2^24 keys. */
export function numberPages(pages: Float64Array, name: string): Numbering {
  const ids = new Int32Array(pages.length)
  // Pairs of a page and its id plus one, at most half full. 0 in the second place marks an empty pair.
  let table = new Float64Array(2 * FIRST_CAPACITY)
  let distinct = 0
  for (let index = 0; index < pages.length; index++) {
    const page = pages[index]
    if (!Number.isSafeInteger(page)) throw new RangeError(`reference ${index} is to ${page}, which is no page number`)
    const place = placeOf(table, page)
    if (table[place + 1] === 0) {
      if (distinct === traceLimits.distinctPages) throw tooManyPages(name)
      table[place] = page
      table[place + 1] = ++distinct
    }
    ids[index] = table[place + 1] - 1
    if (4 * distinct > table.length) table = doubled(table)
  }
  return { ids, distinct }
}

/** For each reference, the index of the next one to the same page, or -1. */
export function nextUses({ ids, distinct }: Numbering): Int32Array {
  const next = new Int32Array(ids.length)
  const seenAt = new Int32Array(distinct).fill(-1)
  for (let index = ids.length - 1; index >= 0; index--) {
    next[index] = seenAt[ids[index]]
    seenAt[ids[index]] = index
  }
  return next
}

/** Where `page` is in `table`, or where it belongs. */
function placeOf(table: Float64Array, page: number): number {
  const mask = table.length - 2
  let hash = Math.imul(page ^ Math.imul(page / 2 ** 32, 0x2c1b3c6d), 0x297a2d39)
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b)
  let place = (hash ^ (hash >>> 16)) & mask
  while (table[place + 1] !== 0 && table[place] !== page) place = (place + 2) & mask
  return place
}

function doubled(table: Float64Array): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(2 * table.length)
  for (let from = 0; from < table.length; from += 2) {
    if (table[from + 1] === 0) continue
    const to = placeOf(larger, table[from])
    larger[to] = table[from]
    larger[to + 1] = table[from + 1]
  }
  return larger
}
