import { execFileSync, spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { compileProgram } from '../../src/program.ts'
import { compileText, folderWith, toolchain } from '../c.ts'
import { compileFile, here, outcomeOf } from './support.ts'

const HEADERS = ['pthread', 'semaphore', 'stdio', 'stdlib', 'string', 'time', 'unistd', 'errno', 'mem']
/** The headers take the first lines, so the source starts at line 10. */
const program = (source) => compileText(`${HEADERS.map((name) => `#include <${name}.h>\n`).join('')}${source}`)

const hasNative = process.platform === 'linux' && spawnSync('cc', ['--version']).status === 0
if (!hasNative) console.warn('Skipping the comparison with native pthreads: it needs cc on Linux.')

describe.skipIf(!toolchain)('pthreads', () => {
  test.skipIf(!hasNative)('print what the native ones do, on every preset and policy', async () => {
    const native = join(folderWith(), 'native')
    execFileSync('cc', ['-w', '-pthread', 'posix.c', '-o', native], { cwd: here })
    const output = execFileSync(native, { encoding: 'utf8' })
    const bytes = await compileFile('posix.c')
    const machines = [
      { memory: 8192 },
      { check: true },
      ...['standard', 'paged', 'contiguous', 'blocks', 'compact'].map((preset) => ({ preset })),
      ...['mlfq', 'priority', 'random'].map((scheduling) => ({ scheduling })),
    ].map((options) => ({ ...options, virtualTime: true }))
    for (const options of [{}, ...machines]) {
      expect(outcomeOf(bytes, options), JSON.stringify(options)).toMatchObject({ status: 0, output })
    }
    for (const level of ['-O0', '-O2']) {
      expect(outcomeOf(await compileFile('posix.c', [level]), { virtualTime: true })).toMatchObject({ output })
    }
  })

  test('a loop that never yields is preempted, the same way for the same seed', async () => {
    const bytes = await program(`volatile int turn = -1;
      void *work(void *id) { for (int i = 0; i < 1500000; i++) if (turn != (int)id) putchar('a' + (turn = (int)id)); return 0; }
      int main(void) { pthread_t t[3]; for (int i = 0; i < 3; i++) pthread_create(t + i, 0, work, (void *)i); pthread_exit(0); }`)
    const order = (options) => outcomeOf(bytes, options).output
    expect(order()).toMatch(/^(abc){5,}$/)
    expect(order({ scheduling: 'random', seed: 1 })).toBe(order({ scheduling: 'random', seed: 1 }))
    expect(order({ scheduling: 'random', seed: 2 })).not.toBe(order({ scheduling: 'random', seed: 1 }))
  })

  test('under the priority policy, a higher thread runs as soon as it can', async () => {
    const bytes = await program(`sem_t go;
      void *high(void *_) { putchar('1'); sem_wait(&go); putchar('3'); return 0; }
      int main(void) {
        pthread_t t; pthread_attr_t a; pthread_attr_init(&a); sem_init(&go, 0, 0);
        pthread_attr_setinheritsched(&a, PTHREAD_EXPLICIT_SCHED); pthread_attr_setschedpolicy(&a, SCHED_FIFO);
        pthread_attr_setschedparam(&a, &(struct sched_param){5});
        pthread_create(&t, &a, high, 0); putchar('2'); sem_post(&go); putchar('4');
      }`)
    expect(outcomeOf(bytes, { scheduling: 'priority' }).output).toBe('1234')
  })

  test('in virtual time an hour passes at once, with threads or without', async () => {
    const main = 'int main(void) { time_t start = time(0); WAIT; return (time(0) - start + 30) / 60; }'
    const threaded = `void *nap(void *_) { sleep(3600); return 0; }
      #define WAIT pthread_t a, b; pthread_create(&a, 0, nap, 0); pthread_create(&b, 0, nap, 0); pthread_join(a, 0); pthread_join(b, 0)`
    for (const wait of ['#define WAIT sleep(3600)', threaded]) {
      expect(outcomeOf(await program(`${wait}\n${main}`), { virtualTime: true }).status).toBe(60)
    }
  })

  test('a deadlock names its cycle, its locks and each line', async () => {
    const bytes = await program(`pthread_mutex_t forks[2];
      void *eat(void *i) { pthread_mutex_lock(forks + (int)i); sched_yield();
        pthread_mutex_lock(forks + 1 - (int)i); return 0; }
      int main(void) { pthread_t t; pthread_create(&t, 0, eat, (void *)1); eat(0); }`)
    const { status, error } = outcomeOf(bytes)
    expect([status, ...error.message.split('\n')]).toEqual([
      134,
      'deadlock: main → thread 1 → main',
      '  main holds mutex "forks" and waits for mutex "forks+24" in pthread_mutex_lock at prog.c:12',
      '  thread 1 holds mutex "forks+24" and waits for mutex "forks" in pthread_mutex_lock at prog.c:12',
    ])
  })

  test("touching another thread's block names the owner, and globals, stacks and shalloc are shared", async () => {
    const bytes = await program(`int global = 1, *shared, *own;
      void *look(void *local) { printf("%d", global + *shared + *(int *)local); fflush(stdout);
        return (void *)*own; }
      int main(void) { int local = 4; pthread_t t; *(shared = shalloc(4)) = 2; *(own = malloc(4)) = 8;
        pthread_create(&t, 0, look, &local); return pthread_join(t, 0); }`)
    for (const preset of ['standard', 'paged', 'contiguous', 'blocks']) {
      const { status, output, error } = outcomeOf(bytes, { preset })
      expect([preset, status, output]).toEqual([preset, 139, '7'])
      expect(error.message).toMatch(/^prog\.c:12: segmentation fault: thread 1 touched 0x\w+, which belongs to main$/)
    }
    for (const preset of ['posix', 'compact']) expect(outcomeOf(bytes, { preset }).status).toBe(0)
  })

  test('ten thousand threads can be alive, and a preset that has no room says EAGAIN', async () => {
    const bytes = await program(`sem_t go; pthread_t t[10000];
      void *hold(void *_) { sem_wait(&go); return 0; }
      int main(void) { int n = 0, error = 0; sem_init(&go, 0, 0);
        while (n < 10000 && !(error = pthread_create(t + n, 0, hold, 0))) n++;
        for (int i = 0; i < n; i++) sem_post(&go);
        for (int i = 0; i < n; i++) pthread_join(t[i], 0);
        printf("%d %d", n, error == EAGAIN); }`)
    expect(outcomeOf(bytes).output).toBe('10000 0')
    expect(outcomeOf(bytes, { preset: 'paged' }).output).toBe('31 1')
  })

  test("a thread's stack is as large as it asked for, and no larger", async () => {
    const bytes = await program(`int deep(int n) { volatile char frame[4096]; frame[n] = 1;
        return n ? deep(n - 1) + frame[n] : 0; }
      void *dive(void *n) { return (void *)deep((int)n); }
      int main(int argc, char **argv) { pthread_t t; pthread_attr_t a; pthread_attr_init(&a); pthread_attr_setstacksize(&a, 1 << 20);
        pthread_create(&t, &a, dive, (void *)atoi(argv[1])); return pthread_join(t, 0); }`)
    expect(outcomeOf(bytes, { args: ['', '250'] }).status).toBe(0)
    expect(outcomeOf(bytes, { args: ['', '300'] })).toMatchObject({ status: 139, error: { code: 'STACK_OVERFLOW' } })
  })

  test('a thread that only writes can be cancelled', async () => {
    const bytes = await program(`void *talk(void *_) { for (;;) write(2, "x", 1); }
      int main(void) { pthread_t t; void *r; pthread_create(&t, 0, talk, 0); pthread_cancel(t); pthread_join(t, &r); return r != PTHREAD_CANCELED; }`)
    expect(outcomeOf(bytes).status).toBe(0)
  })

  test.skipIf(toolchain?.version < 19)('each thread has its own setjmp', async () => {
    const bytes = await program(`#include <setjmp.h>
      void jump(jmp_buf *to, int n) { sched_yield(); longjmp(*to, n + 1); }
      void *count(void *limit) { jmp_buf to; int n = setjmp(to); sched_yield(); if (n < (int)limit) jump(&to, n); return (void *)n; }
      int main(void) { pthread_t t; void *r; pthread_create(&t, 0, count, (void *)5); int own = (int)count((void *)3);
        pthread_join(t, &r); return own * 10 + (int)r; }`)
    for (const schedule of [undefined, 'v1']) expect(outcomeOf(bytes, { schedule }).status).toBe(35)
  })

  test('a call that is lacking fails to link, by name', async () => {
    await expect(
      program('int pthread_atfork(); int main(void) { return pthread_atfork(0, 0, 0); }'),
    ).rejects.toMatchObject({
      diagnostics: expect.stringContaining('undefined symbol: pthread_atfork'),
    })
  })

  test('a program that makes no thread is not preempted, even if it takes a lock', async () => {
    const bytes = await program('pthread_mutex_t m; int main(void) { sleep(0); return pthread_mutex_lock(&m); }')
    expect(compileProgram(bytes, {}, false)).toMatchObject({ threaded: true, makesThreads: false })
    expect(outcomeOf(bytes).status).toBe(0)
    expect(compileProgram(await program('int main(void) { return sleep(0); }'), {}, false).threaded).toBe(false)
  })
})
