import { expect, test } from 'vitest'
import * as mem from '../src/index.ts'
import { outcomeOf, PROGRAMS } from './fixtures/programs.ts'
import recorded from './fixtures/schedules-v1.json'

test.each(Object.entries(recorded))('schedules that 0.1.0 found replay as they did: %s', (name, outcomes) => {
  const replayed = Object.keys(outcomes).map((schedule) => [schedule, outcomeOf(mem, PROGRAMS[name], { schedule })])
  expect(Object.fromEntries(replayed)).toEqual(outcomes)
})
