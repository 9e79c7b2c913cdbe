import assert from 'node:assert/strict'
import { describe, expect, test } from 'vitest'
import { createMap, createSet } from '../src/index.ts'
import { fixHashSeed, places, randomFrom, range, refusal } from './support.ts'

fixHashSeed()

describe.each(Object.entries(places))('in %s', (_, place) => {
  test.each([
    ['deletes merge buckets', 12, 0],
    ['growing values split buckets', 0, 2],
    ['both happen', 3, 3],
  ])('while %s, each entry that is left comes once, with its present value', (_, deletes, changes) => {
    const [map, model, random] = [createMap({ key: 'string', value: 'string', ...place() }), new Map(), randomFrom(4)]
    const keys = range(3000).map((key) => `${key}`.padEnd(key % 20 ? 0 : 300, 'k'))
    for (const key of keys) for (const each of [map, model]) each.set(key, '')
    const seen = new Set()
    for (const [key, value] of map) {
      assert.ok(!seen.has(key), 'a key came twice')
      assert.equal(value, model.get(key))
      seen.add(key)
      for (const _ of range(deletes)) {
        const other = keys[random(keys.length)]
        for (const each of [map, model]) each.delete(other)
      }
      for (const _ of range(changes)) {
        const [other, value] = [keys[random(keys.length)], 'v'.repeat(random(300))]
        if (model.has(other)) for (const each of [map, model]) each.set(other, value)
      }
    }
    expect([...model.keys()].filter((key) => !seen.has(key))).toEqual([])
    map.close()
  })
})

const setOf = (count) => range(count).reduce((set, key) => set.add(key), createSet({ key: 'number' }))

test('adding a key makes every later step throw, and adding one that is there does not', () => {
  const set = setOf(3)
  const iterator = set.keys()
  set.add(3)
  set.add(iterator.next().value)
  iterator.next()
  set.add(4)
  for (const _ of range(2)) expect(() => iterator.next()).toThrow(refusal('CHANGED'))
  expect(() => set.forEach((key) => void set.add(key + 10))).toThrow(refusal('CHANGED'))
})

test('clear ends an iteration, and close makes it throw', () => {
  const set = setOf(1000)
  const [cleared, closed] = [set.keys(), set.keys()]
  cleared.next()
  set.clear()
  expect([...cleared]).toEqual([])
  set.close()
  expect(() => closed.next()).toThrow(refusal('CLOSED'))
})

test('each collection has its own seed, and so its own order', () => {
  crypto.getRandomValues.mockRestore()
  expect([...setOf(100)]).not.toEqual([...setOf(100)])
})
