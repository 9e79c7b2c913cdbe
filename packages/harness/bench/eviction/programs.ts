/** The page references of small programs, one for each access, as a pager sees them. */

/** Seeded numbers in [0, 1). */
export function fractions(): () => number {
  let state = 1
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return state / 2 ** 32
  }
}

/** 20,000 searches for random keys in a sorted array of 1,024 pages. */
function* binarySearch(): Generator<number> {
  const perPage = 64
  const length = 1024 * perPage
  const fraction = fractions()
  for (let search = 0; search < 20_000; search++) {
    const key = Math.floor(fraction() * length)
    for (let low = 0, high = length; low < high; ) {
      const middle = (low + high) >> 1
      yield Math.floor(middle / perPage)
      if (middle < key) low = middle + 1
      else high = middle
    }
  }
}

/** 100,000 lookups of Zipf-like keys: each reads one of 256 pages of buckets, then two fields in 2,048 pages of records. */
function* hashLookups(): Generator<number> {
  const fraction = fractions()
  for (let lookup = 0; lookup < 100_000; lookup++) {
    const key = Math.floor(100_000 ** fraction())
    const record = 256 + (Math.imul(key, 0x85ebca6b) >>> 21)
    yield* [Math.imul(key, 0x9e3779b1) >>> 24, record, record]
  }
}

/** The textbook product of two matrices of 64 × 64, with 16 elements to a page. */
function* matrixProduct(): Generator<number> {
  const side = 64
  const page = (matrix: number, row: number, column: number): number => ((matrix * side + row) * side + column) >> 4
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      for (let term = 0; term < side; term++) yield* [page(0, row, term), page(1, term, column)]
      yield page(2, row, column)
    }
  }
}

/** The hash lookups, and then `c[i] = a[i] + b[i]` over three new arrays of 300 pages, with 512 elements to a page. */
function* lookupsThenSum(): Generator<number> {
  yield* hashLookups()
  for (let index = 0; index < 300 * 512; index++) {
    for (const array of [3000, 3300, 3600]) yield array + (index >> 9)
  }
}

export const programs = {
  'binary search': binarySearch,
  'hash lookups': hashLookups,
  'matrix product': matrixProduct,
  'lookups, then a sum': lookupsThenSum,
}
