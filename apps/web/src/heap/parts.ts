import type { BlockTable } from '../worker/heap/picture.ts'

/** What a byte can be. Each is also the name of its colour. */
export const PARTS = ['payload', 'header', 'padding', 'free'] as const

export const PAYLOAD = 0
export const HEADER = 1
export const PADDING = 2
export const FREE = 3

/**
 * Calls `visit` with each run of bytes from the block `first` up to the address `end`, in order. Padding is whatever
 * a live block holds beyond its header and what was asked for, and any gap between blocks.
 */
export function eachRun(
  { address, size, headerSize, pointer, requested }: BlockTable,
  first: number,
  end: number,
  visit: (part: number, from: number, to: number) => void,
): void {
  let from = first <= 0 ? 0 : address[first]
  const runTo = (part: number, limit: number): void => {
    const to = Math.min(limit, end)
    if (to <= from) return
    visit(part, from, to)
    from = to
  }
  for (let block = Math.max(0, first); block < address.length && from < end; block++) {
    runTo(PADDING, address[block])
    runTo(HEADER, address[block] + headerSize[block])
    if (requested[block] >= 0) {
      runTo(PADDING, pointer[block])
      runTo(PAYLOAD, pointer[block] + requested[block])
    }
    runTo(requested[block] < 0 ? FREE : PADDING, address[block] + size[block])
  }
}

/** How many bytes below `end` each part has. */
export function totalsOf(blocks: BlockTable, end: number): number[] {
  const totals = PARTS.map(() => 0)
  eachRun(blocks, 0, end, (part, from, to) => {
    totals[part] += to - from
  })
  return totals
}
