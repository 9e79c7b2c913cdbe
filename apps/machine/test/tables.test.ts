import { expect, test } from 'vitest'
import { IdMap } from '../src/id-map.ts'
import { PageSet } from '../src/page-set.ts'
import { randomBelow, range } from './support.ts'

test('a PageSet agrees with a Set', () => {
  const random = randomBelow(1)
  const [pages, model] = [new PageSet(), new Set()]
  const spread = (runs) => runs.flatMap(([first, end]) => range(first, end - first))
  for (let step = 0; step < 2000; step++) {
    const [first, count] = [random(60), 1 + random(8)]
    const [end, asked] = [first + count, range(first, count)]
    const held = asked.filter((page) => model.has(page))
    expect([pages.size, pages.has(first), pages.hasAny(first, end), pages.hasAll(first, end)]).toEqual([
      model.size,
      model.has(first),
      held.length > 0,
      held.length === count,
    ])
    expect(spread(pages.runs(first, end))).toEqual(held)
    expect(spread(pages.gaps(first, end))).toEqual(asked.filter((page) => !model.has(page)))
    const call = ['add', 'add', 'delete', 'take'][random(4)]
    if (call === 'take') {
      const lowest = range(0, 70).findIndex((start) => range(start, count).every((page) => model.has(page)))
      expect(pages.take(count)).toBe(lowest)
      if (lowest >= 0) for (const page of range(lowest, count)) model.delete(page)
    } else {
      pages[call](first, end)
      for (const page of asked) model[call](page)
    }
  }
})

test('an IdMap agrees with a Map', () => {
  const random = randomBelow(2)
  const [ids, model] = [new IdMap(), new Map()]
  for (let id = 0; id < 1000; id++) {
    ids.add(id, `value ${id}`)
    model.set(id, `value ${id}`)
    const other = random(id + 1)
    expect(ids.get(other)).toBe(model.get(other))
    if (model.delete(other)) ids.delete(other)
  }
  expect([ids.size, ids.values()]).toEqual([model.size, [...model.values()]])
})
