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

const CORRECT = [
  ...['spinlock', 'peterson', 'back_off', 'spin_on_sleeper', 'sleep_through_work'],
  ...['timed_wait', 'phases', 'bounded_buffer', 'cancel'],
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

  test.each(CORRECT)('does not blame %s', async (name) => {
    const runs = name === 'sleep_through_work' ? 3 : 60
    const result = exploreProgram(await compileFile('correct.c'), { args: ['correct', name], runs })
    expect(result).toEqual({ failure: undefined, runs, inconclusive: 0 })
  })

  test.each([
    ['static int n', '&n'],
    ['int n = 0', '&n'],
    ['', 'calloc(1, sizeof(int))'],
  ])('tells briefly of an update lost in a long loop: %s %s', async (variable, address) => {
    const bytes = await compileText(`#include <pthread.h>
      #include <stdlib.h>
      void *add(void *n) { for (int i = 0; i < 6000; i++)
        ++*(int *)n;
        return 0; }
      int main(void) { ${variable}; int *p = ${address}; pthread_t t[2];
        for (int i = 0; i < 2; i++) pthread_create(t + i, 0, add, p);
        for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
        return *p != 12000; }`)
    const { interleaving, schedule } = exploreProgram(bytes).failure
    expect(interleaving).toContainEqual(
      expect.objectContaining({ operation: 'a write', outcome: 'preempted', location: 'prog.c:4' }),
    )
    expect(interleaving.length).toBeLessThan(20)
    expect(schedule.length).toBeLessThan(100)
    expect(outcomeOf(bytes, { schedule }).status).toBe(1)
  })

  test('holds a thread back while another takes thousands of steps', async () => {
    const bytes = await compileText(`#include <pthread.h>
      int done, work;
      void *finish(void *_) { for (int i = 0; i < 1000; i++) work++; done = 1; return 0; }
      int main(void) { pthread_t t; pthread_create(&t, 0, finish, 0); return done; }`)
    expect(exploreProgram(bytes).failure.kind).toBe('status')
  })

  test('finds a deadlock that a sleep hides, and the schedule replays it', async () => {
    const bytes = await compileText(`#include <pthread.h>
      #include <unistd.h>
      pthread_mutex_t locks[2];
      void *both(void *late) { if (late) sleep(1);
        pthread_mutex_lock(locks + !!late); pthread_mutex_lock(locks + !late);
        pthread_mutex_unlock(locks); pthread_mutex_unlock(locks + 1); return 0; }
      int main(void) { pthread_t t; pthread_create(&t, 0, both, &t); both(0); return pthread_join(t, 0); }`)
    const { kind, schedule } = exploreProgram(bytes).failure
    expect([kind, outcomeOf(bytes, { schedule }).error.code]).toEqual(['deadlock', 'DEADLOCK'])
  })

  test('finds the deadlock of philosophers who never stop', async () => {
    const bytes = await compileText(`#include <pthread.h>
      pthread_mutex_t forks[5];
      void *dine(void *seat) { for (pthread_mutex_t *left = forks + (int)seat, *right = forks + ((int)seat + 1) % 5;;) {
        pthread_mutex_lock(left); pthread_mutex_lock(right); pthread_mutex_unlock(right); pthread_mutex_unlock(left); } }
      int main(void) { pthread_t t; for (int i = 0; i < 5; i++) pthread_create(&t, 0, dine, (void *)i); pthread_exit(0); }`)
    expect(exploreProgram(bytes).failure.kind).toBe('deadlock')
  })

  test('starts each run afresh, on any preset, however much memory the last one used', async () => {
    const bytes = await compileText(`#include <pthread.h>
      #include <stdlib.h>
      char pages[300][4096]; int done;
      void *finish(void *_) { done = 1; return 0; }
      int main(void) { pthread_t t; int *block = calloc(1, 4), stale = done + (*block)++;
        pthread_create(&t, 0, finish, 0);
        int count = done ? 300 : 1;
        pthread_join(t, 0);
        for (int i = 0; i < count; i++) stale += pages[i][0]++;
        for (int i = 0; i < count; i++) stale += pages[i][0] != 1;
        return stale; }`)
    for (const preset of ['posix', 'standard', 'paged', 'compact']) {
      for (const seed of [0, 1]) expect(exploreProgram(bytes, { preset, seed, runs: 20 }).failure).toBeUndefined()
    }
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
