import { checked, pagePacked } from '@mem/allocator'
import { Barrier, spawn, yieldNow } from '@mem/threads'
import { expect, test } from 'vitest'
import { LIBREQ, NULL, THREADREQ } from '../src/index.ts'
import { failureOf, filled, holdsOnly, MB, open, PAGE, physical, range, small, thrown } from './support.ts'

const HEADER = 24
const FIRST_PAGE = 256

test('memory is a kernel region, a user region and four shared pages', () => {
  const uses = open({ preset: 'paged' })
    .frames()
    .map(({ use }) => use)
  expect(uses).toEqual([...Array(256).fill('kernel'), ...Array(1788).fill('free'), ...Array(4).fill('shared')])
})

test('headers of 24 bytes lie in the frames, with no padding', () => {
  const machine = open({ preset: 'paged' })
  machine.run(function* () {
    const [first, second] = [machine.malloc(101), machine.malloc(7)]
    expect([first, second]).toEqual([MB + HEADER, MB + HEADER + 101 + HEADER])
    const word = (offset) => physical(machine).getUint32(MB + offset, true)
    expect({ used: word(0), size: word(4), next: word(16) }).toEqual({ used: 1, size: 101, next: second - HEADER })
  })
})

test("a large block gets fresh pages, and its last page's tail serves small ones", () => {
  const machine = open({ preset: 'paged' })
  machine.run(function* () {
    const first = machine.malloc(4000)
    const large = machine.malloc(6000)
    expect([large, machine.malloc(1000)]).toEqual([MB + PAGE + HEADER, large + 6000 + HEADER])
    machine.free(first)
    expect(machine.pages(0).map(({ page }) => page)).toEqual([257, 258])
  })
})

test('the two tables say who has what', () => {
  const machine = open({ preset: 'paged' })
  machine.run(function* () {
    machine.malloc(1000)
    machine.malloc(1000)
    machine.free(machine.malloc(4000))
    const { threads, global } = machine.pageTables()
    const largestFree = PAGE - 2 * (1000 + HEADER) - HEADER
    expect(threads).toEqual([{ thread: 0, pages: [{ page: FIRST_PAGE, largestFree, swapOffset: -1 }] }])
    expect(global).toHaveLength(1788)
    expect(global.slice(0, 3)).toEqual([
      { page: 256, owner: 0, liveBlocks: 2 },
      { page: 257, owner: -2, liveBlocks: 0 },
      { page: 258, owner: -1, liveBlocks: 0 },
    ])
  })
  expect(thrown(open().pageTables).code).toBe('UNSUPPORTED')
})

test.each([checked(pagePacked), { ...pagePacked, name: 'mine' }, 'tlsf'])('they do with any scheme: %$', (scheme) => {
  const machine = open({ preset: 'paged', scheme })
  machine.run(function* () {
    for (const bytes of [1000, 1000, 6000]) machine.malloc(bytes)
    const { threads, global } = machine.pageTables()
    const pages = machine.pages().map(({ page }) => page)
    expect(threads[0].pages.map(({ page }) => page)).toEqual(pages)
    expect(global.filter(({ owner }) => owner === 0).map(({ page }) => page)).toEqual(pages)
    expect(global[pages.at(-1) - FIRST_PAGE].liveBlocks).toBeLessThanOrEqual(1)
    expect(Math.max(...global.map(({ liveBlocks }) => liveBlocks))).toBeGreaterThanOrEqual(2)
    expect(Math.max(...threads[0].pages.map(({ largestFree }) => largestFree))).toBeGreaterThan(1000)
  })
})

test('page n lives in frame n alone, so two threads take turns at one address', () => {
  const machine = small('paged', 4, 8)
  const bytes = 4 * PAGE - HEADER
  machine.run(function* () {
    const mine = filled(machine, bytes, 1)
    expect(machine.malloc(1)).toBe(NULL)
    yield* spawn(function* () {
      expect(filled(machine, bytes, 2)).toBe(mine)
      expect(machine.pages(1).map(({ frame }) => frame)).toEqual(range(FIRST_PAGE, 4))
      const { threads, global } = machine.pageTables()
      expect(threads[0].pages.every(({ swapOffset }) => swapOffset >= 0)).toBe(true)
      expect(global.map(({ owner }) => owner)).toEqual([1, 1, 1, 1])
    }).join()
    expect(holdsOnly(machine, mine, bytes, 1)).toBe(true)
    expect(machine.pages(0).map(({ frame }) => frame)).toEqual(range(FIRST_PAGE, 4))
  })
})

test('new pages come from a run that no one uses, and every run is tried before NULL', () => {
  const machine = small('paged', 8, 1)
  const pagesOf = (count) => machine.malloc(count * PAGE - HEADER)
  const pageOf = (pointer) => Math.floor(pointer / PAGE) - FIRST_PAGE
  machine.run(function* () {
    const blocks = range(0, 8).map(() => pagesOf(1))
    for (const index of [2, 5, 7]) machine.free(blocks[index])
    yield* spawn(function* () {
      const single = pagesOf(1)
      expect(pageOf(single)).toBe(2)
      machine.free(single)
      // Of all runs of three, only the last shares as few pages as swap has slots.
      expect([pagesOf(4), pageOf(pagesOf(3)), pagesOf(2)]).toEqual([NULL, 5, NULL])
    }).join()
  })
})

test('a fault succeeds with swap full', () => {
  const machine = small('paged', 2, 2)
  const bytes = 2 * PAGE - HEADER
  machine.run(function* () {
    for (const value of [1, 2]) {
      spawn(function* () {
        const pointer = filled(machine, bytes, value)
        for (const _ of range(0, 3)) {
          yield* yieldNow()
          expect(holdsOnly(machine, pointer, bytes, value)).toBe(true)
        }
      })
    }
  })
  expect(machine.stats().swapIns).toBeGreaterThanOrEqual(10)
})

test('a control block and a stack of 16 KiB come from the kernel region, and go back', () => {
  const machine = open({ preset: 'paged' })
  machine.run(function* () {
    const before = machine.stats().kernelBytes
    const mine = machine.alloca(8)
    const fault = yield* failureOf(
      spawn(function* () {
        expect(machine.stats().kernelBytes - before).toBeGreaterThan(16384)
        expect(machine.alloca(8)).toBeLessThan(MB)
        expect(thrown(() => machine.mydeallocate(mine + 8 - 16384, 'a.c', 1, LIBREQ)).code).toBe('INVALID_POINTER')
        machine.memory.getUint8(mine)
      }),
    )
    expect(fault).toMatchObject({ name: 'SegmentationFault', owner: 'main' })
    expect(machine.stats()).toMatchObject({ kernelBytes: before, heldPages: 0 })
  })
})

test('LIBREQ is served from the kernel region, behind a first-fit header', () => {
  const machine = open({ preset: 'paged' })
  machine.run(function* () {
    const pointer = machine.myallocate(100, 'lib.c', 1, LIBREQ)
    expect(pointer).toBeLessThan(MB)
    expect([-12, -8].map((offset) => machine.memory.getUint32(pointer + offset, true))).toEqual([1, 100])
    expect(thrown(() => machine.mydeallocate(pointer, 'lib.c', 2, THREADREQ)).message).toMatch(/^lib.c:2: .*the kernel/)
    while (machine.myallocate(1000, 'lib.c', 3, LIBREQ) !== NULL);
    expect(thrown(() => spawn(function* () {})).message).toContain('the kernel region has no room')
  })
})

test('the 33rd thread is refused', () => {
  const machine = open({ preset: 'paged' })
  machine.run(function* () {
    const gate = new Barrier(32)
    const waiter = function* () {
      yield* gate.wait()
    }
    for (const _ of range(0, 31)) spawn(waiter)
    expect(thrown(() => spawn(waiter))).toMatchObject({ code: 'THREAD_LIMIT', message: expect.stringContaining('32') })
    yield* gate.wait()
  })
})
