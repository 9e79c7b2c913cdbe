/** What users have saved goes on working: a module from `mem cc`, and a schedule for it. No compiler is needed. */
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { outcomeOf } from './threads/support.ts'

const FORMAT_1 = readFileSync(new URL('fixtures/format-1.wasm', import.meta.url))

test.each([{}, { memory: 8192 }, { preset: 'standard' }])(
  'a module of format 1 passes its checks, with %o',
  (options) => {
    expect(outcomeOf(FORMAT_1, options).status).toBe(0)
  },
)

test('a schedule that was saved with it replays its race', () => {
  const args = ['format-1', 'race']
  expect(outcomeOf(FORMAT_1, { args }).status).toBe(0)
  expect(outcomeOf(FORMAT_1, { args, schedule: 'v1 5:2' }).status).toBe(1)
})
