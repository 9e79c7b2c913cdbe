import { onTestFinished } from 'vitest'
import { createPager, memorySwap } from '../src/index.ts'

export const PAGE = 512

/** A pager that is closed when the test ends. */
export function open(options) {
  const pager = createPager(options)
  onTestFinished(() => pager.close())
  return pager
}

/** A pager with just so many frames and slots, of 512 bytes. Its frames are its `memory`. */
export function small(frames, slots, options = {}) {
  const memory = new Uint8Array(frames * PAGE)
  const pager = open({ memory, pageSize: PAGE, swap: memorySwap({ size: slots * PAGE }), ...options })
  return Object.assign(pager, { memory })
}

export function thrown(call) {
  try {
    call()
  } catch (error) {
    return error
  }
  throw new Error('nothing was thrown')
}

export function range(first, count) {
  return Array.from({ length: count }, (_, index) => first + index)
}

export function bytesAt(space, address, length) {
  const bytes = Buffer.alloc(length, 0xee)
  space.read(address, bytes)
  return bytes
}

/** Fills each of the first `count` pages with a byte of its own, which is never 0. */
export function paint(space, count, salt = 0) {
  for (const page of range(0, count)) space.fill(page * space.pageSize, 1 + ((page + salt) % 255), space.pageSize)
}

export function isPainted(space, count, salt = 0) {
  const { pageSize } = space
  return range(0, count).every((page) =>
    bytesAt(space, page * pageSize, pageSize).equals(Buffer.alloc(pageSize, 1 + ((page + salt) % 255))),
  )
}

/** Seeded whole numbers below a limit. */
export function randomBelow(seed) {
  let state = Math.imul(seed, 0x9e3779b9)
  return (limit) => {
    state = (Math.imul(state, 1103515245) + 12345) | 0
    return Math.floor(((state >>> 0) / 2 ** 32) * limit)
  }
}

/** A store whose reads and writes go through `store.meddle`, with their number from 1 and the real call. */
export function meddledSwap(size) {
  const inner = memorySwap({ size })
  const meddled = (kind) => (position, bytes) =>
    store.meddle({ kind, position, bytes, nth: ++store.calls, move: (part = bytes) => inner[kind](position, part) })
  const store = {
    size,
    inner,
    calls: 0,
    meddle: ({ move }) => move(),
    mend() {
      store.meddle = ({ move }) => move()
    },
    read: meddled('read'),
    write: meddled('write'),
    close: () => inner.close(),
  }
  return store
}
