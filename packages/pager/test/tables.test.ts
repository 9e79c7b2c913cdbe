import { spawnSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { PageMap } from '../src/page-map.ts'
import { Steps } from '../src/steps.ts'
import { PAGE, paint, randomBelow, range, small, thrown } from './support.ts'

test('steps agree with a flat array, in many chunks', () => {
  const [steps, model, random] = [new Steps(0), new Uint8Array(6000), randomBelow(1)]
  for (const step of range(0, 9000)) {
    const first = random(model.length)
    const [end, value] = [Math.min(model.length, first + random(step % 1500 ? 4 : 3000)), random(3)]
    steps.set(first, end, value)
    model.fill(value, first, end)
    const page = random(model.length)
    const change = model.subarray(page).findIndex((other) => other !== model[page])
    expect([steps.at(page), steps.endOf(page, 6000)]).toEqual([model[page], change < 0 ? 6000 : page + change])
  }
})

test.each([1, 4, 2 ** 18])('a page map agrees with a Map as it grows and shrinks, at a stride of %i', (stride) => {
  const [pages, model, random] = [new PageMap(), new Map(), randomBelow(stride)]
  for (const share of [90, 0, 50]) {
    for (const step of range(1, 8000)) {
      const [page, entry] = [random(1500) * stride, random(100) < share ? -step : 0]
      pages.set(page, entry)
      if (entry === 0) model.delete(page)
      else model.set(page, entry)
    }
    const found = []
    pages.visit((page) => found.push([page, pages.get(page)]), 0, 2 ** 31)
    expect(found).toEqual([...model].sort(([one], [other]) => one - other))
  }
})

test.each([
  ['far apart', 2 ** 20, 100],
  ['side by side', PAGE, 16],
])('pages that lie %s, %i bytes from each other, take at most %i bytes of tables each', (_, stride, most) => {
  const script = `
    import { createPager } from ${JSON.stringify(new URL('../dist/index.js', import.meta.url).href)}
    const used = async () => {
      for (let round = 0; round < 2; round++) await new Promise(setImmediate).then(() => gc())
      return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers
    }
    const swap = { size: 2 ** 30, read: (_, bytes) => bytes.length, write: (_, bytes) => bytes.length, close() {} }
    const space = createPager({ memory: 2 ** 16, pageSize: ${PAGE}, swap }).createSpace(200 * 2 ** 30)
    const before = await used()
    for (let page = 0; page < 204_800; page++) space.setUint8(page * ${stride}, 1)
    console.log((await used() - before) / 204_800, space.byteLength)`
  const { stdout } = spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script])
  expect(Number.parseFloat(stdout)).toBeLessThan(most)
})

test.each([
  ["a page names another's frame", ({ frames }, frame) => frames.pages[frame]++],
  ['a frame is lost', ({ table }) => table.setSlot(5, -1)],
  ['a page names a slot that is free', ({ host, table }) => host.swap.slots.release(table.slotOf(1))],
  ['a slot is lost', ({ host }) => host.swap.slots.layout.take(7, false)],
  ['the list of slotted frames is wrong', ({ frames }, frame) => frames.slotted.push(frame)],
  ['a page that needs room is not held', ({ frames }) => frames.held.fill(0)],
  ['a count of held or pinned pages is wrong', ({ placement }) => placement.held++],
])('check finds that %s', (words, damage) => {
  const pager = small(2, 8)
  const space = pager.createSpace(8 * PAGE)
  paint(space, 6)
  pager.check()
  damage(space.state, space.pages()[5].frame)
  expect(thrown(() => pager.check())).toMatchObject({ code: 'CORRUPT', message: expect.stringContaining(words) })
})
