/** Stores that behave as Linux does: they buffer, drop what they held when a sync fails, and fill early. */
import { describe, expect, test } from 'vitest'
import { createPager, memorySwap } from '../src/index.ts'
import { bytesAt, isPainted, meddledSwap, PAGE, paint, randomBelow, range, small, thrown } from './support.ts'
import { DESIGNS } from './workload.ts'

const failure = (code) => Object.assign(new Error(code), { code })

/** Its `failing`th call fails. If that is a flush, what was buffered is gone, and the next flush succeeds. */
function bufferedFile(size, failing) {
  const [disk, cache] = [Buffer.alloc(size), Buffer.alloc(size)]
  const call = (onFailure = () => {}) => {
    if (++file.calls !== failing) return
    onFailure()
    throw failure('EIO')
  }
  const file = {
    size,
    disk,
    calls: 0,
    closed: false,
    read: (position, into) => call() ?? cache.copy(into, 0, position),
    write: (position, from) => call() ?? Buffer.from(from).copy(cache, position),
    flush: () => call(() => disk.copy(cache)) ?? cache.copy(disk),
    close: () => (file.closed = true),
  }
  return file
}

describe('a mapped file whose sync fails', () => {
  const PAGES = 8

  function run(frames, failing) {
    const [file, model, random] = [bufferedFile(PAGES * PAGE, failing), Buffer.alloc(PAGES * PAGE), randomBelow(5)]
    const space = createPager({ memory: frames * PAGE, pageSize: PAGE, writeCluster: 3 }).map(file, { writable: true })
    const retried = (call) => {
      try {
        call()
      } catch (error) {
        expect(error.name).toBe('SwapError')
        call()
      }
    }
    for (const step of range(1, 60)) {
      const address = random(PAGES * PAGE)
      retried(() => space.setUint8(address, step))
      model[address] = step
      if (step % 6 > 0) continue
      try {
        retried(() => space.flush())
      } catch (error) {
        return { space, file, error }
      }
      expect(file.disk.equals(model), `call ${failing}`).toBe(true)
    }
    return { space, file }
  }

  test.each([3, PAGES])('with %i frames, for every N, no flush returns unless every write is on the disk', (frames) => {
    const runs = range(1, run(frames, 0).file.calls).map((failing) => run(frames, failing))
    const lost = runs.filter(({ error }) => error)
    expect(lost.length > 0).toBe(frames < PAGES)
    for (const { space, file, error } of lost) {
      expect(error.message).toContain('may be lost')
      expect([thrown(() => space.dispose()), file.closed]).toEqual([error, true])
    }
  })

  test('is mapped for writing once at a time', () => {
    const [pager, file] = [small(2, 0), bufferedFile(PAGE, 0)]
    pager.map(file, { writable: true })
    expect(thrown(() => pager.map(file, { writable: true })).message).toContain('mapped for writing already')
  })
})

/** It says that it has 1 MiB, and takes no byte past `store.limit`. */
function fillingSwap(limit) {
  const store = Object.assign(meddledSwap(2 ** 20), { limit })
  store.meddle = ({ kind, position, bytes, move }) => {
    if (kind === 'write' && position >= store.limit) throw failure('ENOSPC')
    return move(bytes.subarray(0, store.limit - position))
  }
  return store
}

describe('a disk that fills before the size of swap', () => {
  test.each([0, 5 * PAGE, 40.5 * PAGE])('at %i bytes, leaves every page readable and writable', (limit) => {
    const swap = fillingSwap(limit)
    const pager = small(16, 0, { swap, writeCluster: 8 })
    const space = pager.createSpace(200 * PAGE)
    const room = 16 + Math.floor(limit / PAGE)
    expect(thrown(() => paint(space, 200))).toMatchObject({ code: 'FULL', message: expect.stringContaining('ENOSPC') })
    expect(isPainted(space, room)).toBe(true)
    paint(space, room, 3)
    space.commit(199 * PAGE, 1)
    expect([space.getUint8(198 * PAGE), space.getUint8(199 * PAGE), isPainted(space, room, 3)]).toEqual([0, 0, true])
    pager.check()
    swap.limit = 2 ** 20
    paint(space, 200)
    expect(isPainted(space, 200)).toBe(true)
  })

  test.each(DESIGNS)('refuses only new pages, under %s', (_, options) => {
    const random = randomBelow(2)
    const pager = small(8, 0, { ...options, swap: fillingSwap(9 * PAGE) })
    const spaces = range(0, 4).map(() => ({ space: pager.createSpace(8 * PAGE), model: range(0, 8).fill(0) }))
    for (const { space } of spaces) space.group(0, 3 * PAGE)
    let refusals = 0
    for (const step of range(0, 600)) {
      const [{ space, model }, page] = [spaces[random(4)], random(8)]
      expect(space.getUint16(page * PAGE)).toBe(model[page])
      try {
        space.setUint16(page * PAGE, 1 + step)
        model[page] = 1 + step
      } catch (error) {
        expect([error.code, model[page]]).toEqual(['FULL', 0])
        refusals++
      }
      pager.check()
    }
    expect(refusals).toBeGreaterThan(0)
  })
})

test.each([8, 12, 32])('swap grows by aligned clusters of %i pages', (writeCluster) => {
  const store = memorySwap({ size: 1024 * PAGE })
  const writes = []
  const write = (position, from) => {
    writes.push([position / PAGE, from.length / PAGE])
    return store.write(position, from)
  }
  const space = small(256, 0, { swap: { ...store, write }, writeCluster }).createSpace(1024 * PAGE)
  paint(space, 1024)
  const later = writes.filter(([slot]) => slot >= 4 * writeCluster)
  expect(later.length).toBeGreaterThan(10)
  expect(later).toEqual(later.map((_, index) => [(4 + index) * writeCluster, writeCluster]))
  expect(isPainted(space, 1024)).toBe(true)
})

describe('random writes', () => {
  const [FRAMES, PAGES] = [256, 2048]

  function scatter(slots, options = {}) {
    const store = memorySwap({ size: slots * PAGE })
    let end = 0
    const write = (position, from) => {
      end = Math.max(end, (position + from.length) / PAGE)
      return store.write(position, from)
    }
    const pager = small(FRAMES, 0, { swap: { ...store, write }, ...options })
    const [space, model, random] = [pager.createSpace(PAGES * PAGE), Buffer.alloc(PAGES * PAGE, 1), randomBelow(1)]
    space.fill(0, 1, PAGES * PAGE)
    for (const step of range(0, 20_000)) {
      const address = random(step % 2 ? PAGES * PAGE : 20 * PAGE)
      model[address] = random(256)
      space.setUint8(address, model[address])
    }
    const stats = pager.stats()
    expect(bytesAt(space, 0, PAGES * PAGE).equals(model)).toBe(true)
    pager.check()
    return { ...stats, end }
  }

  test('go out in batches, with few pages written in vain, to a file that stays within 2.5 times its pages', () => {
    const { writes, swapOuts, evictions, end } = scatter(100 * PAGES)
    expect(swapOuts / writes).toBeGreaterThan(4)
    expect(swapOuts / evictions).toBeLessThan(1.2)
    expect(end).toBeLessThan(2.6 * PAGES)
  })

  test.each([PAGES - FRAMES, PAGES, 1.3 * PAGES].map(Math.round))('cost at most a write each in %i slots', (slots) => {
    const { writes, evictions } = scatter(slots)
    expect(writes).toBeLessThanOrEqual(evictions)
  })
})
