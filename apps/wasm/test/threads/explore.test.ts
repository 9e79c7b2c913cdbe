import { describe, expect, test } from 'vitest'
import { exploreProgram } from '../../src/index.ts'
import { compileText, toolchain } from '../c.ts'
import { compileFile, outcomeOf, placeOf } from './support.ts'

const BUGS = [
  ['lost-update', 'status', 1],
  ['lock-order', 'deadlock', 134],
  ['missed-wake-up', 'deadlock', 134],
  ['early-flag', 'assertion', 134],
  ['held-back', 'assertion', 134],
  ['double-free', 'heap', 134],
  ['null', 'fault', 139],
]

describe.skipIf(!toolchain)('exploreProgram', () => {
  test.each(BUGS)('finds %s, names its line, and the schedule replays it', async (name, kind, status) => {
    const bytes = await compileFile('bugs.c')
    const args = ['bugs', name]
    const { failure } = exploreProgram(bytes, { args })
    expect(failure.kind).toBe(kind)
    expect(failure.interleaving.map(({ location }) => location)).toContain(placeOf('bugs.c', name))
    expect(outcomeOf(bytes, { args, schedule: failure.schedule }).status).toBe(status)
    expect(outcomeOf(bytes, { args }).status).toBe(0)
  })

  test.each([...BUGS.map(([name]) => name), 'polling'])('does not blame %s once it is fixed', async (name) => {
    const result = exploreProgram(await compileFile('bugs.c'), { args: ['bugs', name, 'fixed'], runs: 150 })
    expect(result).toEqual({ failure: undefined, runs: 150, inconclusive: 0 })
  })

  test.each([['-O0'], ['-O2']])('finds a lost update at %s too', async (flag) => {
    const { failure } = exploreProgram(await compileFile('bugs.c', [flag]), { args: ['bugs', 'lost-update'] })
    expect(failure.kind).toBe('status')
  })

  test('does not blame a program that uses every call', async () => {
    expect(exploreProgram(await compileFile('posix.c'), { runs: 10 }).failure).toBeUndefined()
  })

  test('runs a thread that main does not wait for, on the same input each time', async () => {
    const bytes = await compileText(`#include <pthread.h>
      #include <stdio.h>
      #include <stdlib.h>
      void *late(void *status) { exit(*(int *)status); }
      int main(void) { static int status; pthread_t t; scanf("%d", &status); return pthread_create(&t, 0, late, &status); }`)
    expect(exploreProgram(bytes, { stdin: '9' }).failure.message).toBe('the program exited with status 9')
  })

  test('gives up on a run that does not end, and stops at an error that is not the program’s', async () => {
    const bytes = await compileText(`#include <pthread.h>
      #include <string.h>
      char big[1 << 20]; volatile int never;
      void *spin(void *_) { while (!never) {} return 0; }
      int main(void) { pthread_t t; memset(big, 1, sizeof big); pthread_create(&t, 0, spin, 0); return pthread_join(t, 0); }`)
    expect(exploreProgram(bytes, { runs: 2, maxSteps: 500 })).toEqual({ failure: undefined, runs: 2, inconclusive: 2 })
    expect(() => exploreProgram(bytes, { memory: 65536, swap: 0 })).toThrow(/is full/)
    expect(() => exploreProgram(bytes, { schedule: 'v1' })).toThrow(/takes no option schedule/)
  })
})
