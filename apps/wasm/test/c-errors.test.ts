import { presets } from '@mem/machine'
import { describe, expect, test } from 'vitest'
import { compileMain, compileText, runModule, toolchain } from './c.ts'

const ALLOCATE = 'char *p = malloc(10);'

describe.skipIf(!toolchain)('a bug is reported by its line', () => {
  test.each([
    ['a store through NULL', ['int *p = NULL;', '*p = 1;'], 139, /^prog.c:2: segmentation fault.*NULL/],
    ['a load whose value is unused', ['int *p = NULL;', 'int unused = p[9];'], 139, /^prog.c:2: .*0x24/],
    ['NULL in the library', ['char *p = NULL;', 'return strlen(p);'], 139, /^prog.c:2: /],
    ['a wild store', ['', '*(int *)0x7abcdef0 = 1;'], 139, /^prog.c:2: .*0x7abcdef0, which is not mapped/],
    [
      'an array too large for the stack',
      ['int n = errno + (9 << 20);', 'char a[n]; puts(a);'],
      139,
      /^prog.c:2: stack overflow/,
    ],
    ['a division by zero', ['int zero = 0;', 'return 1 / zero;'], 134, /^prog.c:2: .*divide by zero/],
    ['an abort', ['', 'abort();'], 134, /^prog.c:2: aborted/],
    ['a double free', [ALLOCATE, 'free(p);', 'free(p);'], 134, /^prog.c:3: double free/],
    [
      'one of two like calls',
      [ALLOCATE, 'if (errno) free(p + 2);', 'else free(p + 1);'],
      134,
      /^prog.c:3: invalid free/,
    ],
    ['a free of the stack', ['int n;', 'free(&n);'], 134, /^prog.c:2: invalid free/],
    [
      'a realloc of a freed block',
      [ALLOCATE, 'free(p);', 'p = realloc(p, 9);'],
      134,
      /^prog.c:3: invalid realloc.*freed/,
    ],
    [
      'a place that is given',
      ['char *p = umalloc(9, "x.c", 1);', 'ufree(p + 1, "x.c", 42);'],
      134,
      /^x.c:42: invalid free/,
    ],
    ['an unknown request', ['myallocate(1, __FILE__, __LINE__, 7);'], 134, /^prog.c:1: .*THREADREQ or LIBREQ, not 7/],
  ])('%s', async (_, statements, status, message) => {
    const bytes = await compileMain(statements)
    for (const options of [{}, { preset: 'paged' }, { check: true }]) {
      expect(runModule(bytes, options)).toMatchObject({ status, message: expect.stringMatching(message) })
    }
  })

  test('an endless recursion', async () => {
    const bytes = await compileText('\nint f(int n) { return f(n + 1); }\nint main() { return f(0); }', ['-O2'])
    expect(runModule(bytes)).toMatchObject({ status: 139, message: 'prog.c:2: stack overflow' })
  })
})

describe.skipIf(!toolchain)('check', () => {
  const checked = async (statements, options = {}) =>
    runModule(await compileMain(statements), { check: true, stdin: 'x'.repeat(99), ...options })
  const BIG = 'char *p = calloc(1, 100000); p[50000] = 1;'

  test.each([
    [[ALLOCATE, 'p[10] = 1;'], /^prog.c:2: heap overrun: write of 1 byte at offset 10, past the end of the 10-byte/],
    [[ALLOCATE, 'p[-1] = 1;'], /^prog.c:2: heap overrun: .*offset -1, before the start/],
    [[ALLOCATE, 'p[200] = 1;'], /^prog.c:2: heap overrun: .*offset 200/],
    [[ALLOCATE, '*(int *)(p + 8) = 1;'], /^prog.c:2: heap overrun: write of 4 bytes/],
    [[ALLOCATE, 'return p[10];'], /^prog.c:2: heap overrun: read/],
    [[ALLOCATE, 'strcpy(p, "ten letter");'], /^prog.c:2: heap overrun: write/],
    [[ALLOCATE, 'sprintf(p, "%20d", 1);'], /^prog.c:2: heap overrun: write/],
    [[ALLOCATE, 'read(0, p, 11);'], /^prog.c:2: heap overrun: write of 11 bytes/],
    [[BIG, 'memset(p, 1, 100001);'], /^prog.c:2: heap overrun: write/],
    [[BIG, 'free(p);', 'p[50000] = 2;'], /^prog.c:3: use after free: write.*freed at prog.c:2$/s],
    [[ALLOCATE, 'char *q = realloc(p, 11);', 'return *p;'], /^prog.c:3: use after free: read.*freed at prog.c:2$/s],
    [[ALLOCATE, 'free(p);', 'free(malloc(10)); free(p);'], /^prog.c:3: double free.*freed at prog.c:2$/s],
    [['char *p = strdup("abc");', 'free(p + 1);'], /^prog.c:2: invalid free: .* at offset 1 of the 4-byte/],
  ])('finds %j', async (statements, expected) => {
    const { status, message } = await checked(statements)
    expect([status, message]).toEqual([134, expect.stringMatching(expected)])
    expect(message).toContain('allocated at prog.c:1')
  })

  test.each(Object.keys(presets))('finds an overrun, and groups leaks by their line, on %s', async (preset) => {
    expect((await checked([ALLOCATE, 'p[10] = 1;'], { preset })).message).toMatch(/^prog.c:2: heap overrun/)
    const { status, message } = await checked(
      [
        'for (int i = 0; i < 3; i++) malloc(100);',
        'strdup("abcd");',
        'free(malloc(7)); free(shalloc(7)); mydeallocate(myallocate(7, "", 0, LIBREQ), "", 0, LIBREQ);',
        'char *text; asprintf(&text, "%400d", 1); exit(0);',
      ],
      { preset },
    )
    expect([status, ...message.split('\n  ')]).toEqual([
      134,
      'memory leak: 706 bytes in 5 blocks never freed',
      '401 bytes in 1 block allocated at prog.c:4',
      '300 bytes in 3 blocks allocated at prog.c:1',
      '5 bytes in 1 block allocated at prog.c:2',
    ])
  })

  test("tells threads' blocks apart, where they share addresses too, and counts those that an ended thread left", async () => {
    const bytes = await compileText(`#include <pthread.h>
      #include <stdlib.h>
      void *work(void *size) {
        char *kept = malloc((size_t)size), *freed = malloc(9);
        sched_yield();
        kept[(size_t)size - 1] = 1;
        free(freed);
        return NULL;
      }
      int main() {
        pthread_t threads[2];
        for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, work, (void *)(10 + 90 * i));
        for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
      }`)
    for (const preset of Object.keys(presets)) {
      let trace = ''
      const recordHeap = (piece) => {
        trace += Buffer.from(piece)
      }
      const { message } = runModule(bytes, { preset, check: true, recordHeap })
      expect(message).toMatch(/\n {2}110 bytes in 2 blocks allocated at prog.c:4$/)
      expect(trace).toBe('a 0 10\na 1 9\na 2 100\na 3 9\nf 1\nf 3\n')
    }
  })

  test('gives up freed blocks before it refuses a request', async () => {
    const rounds = ['for (int i = 0; i < 9; i++) { char *p = malloc(5 << 20); *p = 1; free(p); }']
    expect((await checked(rounds, { preset: 'compact' })).status).toBe(0)
  })
})
