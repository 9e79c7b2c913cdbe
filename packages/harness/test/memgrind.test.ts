import { compact, createHeap, fast, NULL } from '@mem/allocator'
import { expect, test } from 'vitest'
import { runMemgrind, runScenarios } from '../src/index.ts'

const MB = 2 ** 20

function failures(create) {
  return runMemgrind(create).flatMap(({ name, passed }) => (passed ? [] : name))
}

test('compact in 10 MB gives the classic figures', () => {
  const results = runMemgrind(() => createHeap({ size: 10 * MB, scheme: compact }))
  expect(results.map(({ name, passed, observed }) => [name, passed, observed])).toEqual([
    ['consistency', true, 'the same address'],
    ['maximization', true, '8,388,608 bytes'],
    ['basic coalescence', true, 'the maximum succeeds'],
    ['saturation', true, '515,072 one-byte blocks'],
    ['time overhead', true, expect.stringMatching(/^granted in [\d,]+ ns$/)],
    ['intermediate coalescence', true, 'the maximum succeeds'],
  ])
})

test('any sound heap passes', () => {
  expect(failures(() => createHeap({ size: MB, scheme: fast }))).toEqual([])
})

test('a heap that never reuses a block fails', () => {
  const create = () => {
    const heap = createHeap({ size: MB })
    return { memory: heap.memory, malloc: (bytes) => heap.malloc(bytes), free() {} }
  }
  expect(failures(create)).toEqual(expect.arrayContaining(['consistency', 'time overhead', 'intermediate coalescence']))
})

test('a heap whose blocks overlap fails', () => {
  const create = () => {
    let top = 8
    const malloc = (bytes) => {
      if (top + bytes > MB) return NULL
      top += Math.max(bytes - 1, 1)
      return top - Math.max(bytes - 1, 1)
    }
    return { memory: createHeap({ size: MB }).memory, malloc, free() {} }
  }
  expect(runMemgrind(create).find(({ name }) => name === 'saturation').observed).toContain('damaged')
})

test('a scenario that does not exist is refused', () => {
  expect(() => [...runScenarios(() => expect.unreachable(), { only: [23] })]).toThrow('from 1 to 22')
})
