import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { findToolchain } from '@mem/wasm/cc'
import { describe, expect, test } from 'vitest'
import { folderWith, json, MEM, mem, ROOT } from './mem.ts'

const SORT = join(ROOT, 'examples/sort.wasm')
const toolchain = await findToolchain().catch((error) => console.warn(`Skipping the tests of C: ${error.message}`))

const source = (body) => `#include <stdio.h>\n#include <stdlib.h>\nint main(int argc, char **argv) {\n${body}\n}`

function sortWith(cwd, ...options) {
  const result = mem(['run', SORT, '--memory', '64K', '--report', 'r.json', ...options, '--', '20000'], { cwd })
  return { ...result, report: JSON.parse(readFileSync(join(cwd, 'r.json'), 'utf8')) }
}

describe('mem run, with no compiler', () => {
  test('swaps, and its traces tell the other commands what it did', () => {
    const cwd = folderWith()
    const recording = ['--record-heap', 'heap.rep', '--record-pages', 'pages.gz']
    const { status, stdout, stderr, report } = sortWith(cwd, '--policy', 'fifo', '--stats', ...recording)
    expect([status, stdout]).toEqual([0, expect.stringContaining('Sorted: every key is there')])
    expect(report).toMatchObject({ status: 0, error: null, memory: 65536, eviction: 'fifo' })
    expect(report.swapIns).toBeGreaterThan(50)
    expect(stderr).toContain(`page faults      ${report.faults.toLocaleString('en-US')}`)

    expect(json(['compare', 'heap.rep', '--scheme', 'fast'], { cwd })).toMatchObject([
      { ops: 4, peakLiveBytes: 160_000 },
    ])
    // The allocator's own accesses fault too, and are not the program's.
    const [{ faults }] = json(['pages', 'pages.gz', '--frames', '16', '--policy', 'fifo'], { cwd })
    expect(faults / report.faults).toBeCloseTo(1, 1)
  })

  test("takes a user's own policy and scheme", () => {
    const [policy, scheme] = ['eviction', 'scheme'].map((name) => join(ROOT, `examples/components/${name}.mjs`))
    const cwd = folderWith()
    const [ours, theirs] = [sortWith(cwd).report, sortWith(cwd, '--policy', policy, '--scheme', scheme).report]
    expect(theirs.status).toBe(0)
    for (const field of ['eviction', 'scheme']) expect(theirs[field]).not.toBe(ours[field])
  })

  test.each([
    [[], /name a program/],
    [['none.wasm'], /none.wasm: no such file/],
    [['notes.txt'], /notes.txt: this is not a WebAssembly module/],
    [[SORT, '100'], /100: .*arguments go after --/],
    [[SORT, '-O2'], /-O2: a module takes no compiler flags/],
    [[SORT, '--memroy', '1M'], /Did you mean --memory\?/],
    [[SORT, '--memory', 'lots'], /whole number of bytes/],
    [[SORT, '--policy', 'none'], /no eviction policy named "none"/],
    [[SORT, '--dir', 'none'], /"none": there is no such folder/],
    [[SORT, '--report', 'none/r.json'], /cannot write none\/r.json: no such file/],
    [['notes.txt', '--record-heap', './notes.txt'], /names that file twice/],
    [['a.c'], /needs clang and wasi-libc.*wasi-sdk/s],
  ])('refuses %j with 125', (args, message) => {
    const cwd = folderWith({ 'notes.txt': 'notes', 'a.c': '' })
    const result = mem(['run', ...args], { cwd, env: { PATH: cwd, MEM_CACHE_DIR: cwd } })
    expect(result).toEqual({ status: 125, stdout: '', stderr: expect.stringMatching(message) })
    expect(readFileSync(join(cwd, 'notes.txt'), 'utf8')).toBe('notes')
  })
})

describe.skipIf(!toolchain)('mem run and mem cc, on C', () => {
  test("pass on flags, arguments, variables, input, a folder and the program's status", () => {
    const cwd = folderWith({
      'a.c': source(`int twice(int); FILE *file = fopen("data/in.txt", "r");
        printf("%s %s %s %s %d %c", argv[1], argv[2], getenv("A"), getenv("B"), !getenv("PATH"), getchar());
        return twice(fgetc(file) - '0');`),
      'b.c': '#include <two.h>\nint twice(int n) { return TWO * n + EXTRA; }',
      'include/two.h': '#define TWO 2',
      'data/in.txt': '4',
    })
    const build = ['a.c', '-I', 'include', 'b.c', '-DEXTRA=1', '-lm']
    const options = ['--env', 'A=x=y', '--env', 'B', '--dir', 'data', '--', '--help', '-V']
    const expected = { status: 9, stdout: '--help -V x=y b 1 z', stderr: '' }
    const run = (...args) => mem(['run', ...args, ...options], { cwd, input: 'z', env: { ...process.env, B: 'b' } })
    expect(run(...build)).toEqual(expected)
    expect(mem(['cc', ...build, '-o', 'out.wasm'], { cwd })).toEqual({ status: 0, stdout: '', stderr: '' })
    expect(run('out.wasm')).toEqual(expected)
  })

  test("give the compiler's errors, with 125 and 2, and write nothing", () => {
    const cwd = folderWith({ 'a.c': source('return x;') })
    const stderr = expect.stringMatching(/^a.c:4:8: error: .*cannot compile a.c\n$/s)
    expect(mem(['run', 'a.c'], { cwd })).toMatchObject({ status: 125, stderr })
    expect(mem(['cc', 'a.c'], { cwd })).toMatchObject({ status: 2, stderr })
    expect(existsSync(join(cwd, 'a.wasm'))).toBe(false)
  })

  test("report a fault with its calls, and a file's name stays text", () => {
    const cwd = folderWith({ 'a.c': `#line 1 "x\\033[2J\\n.c"\nvoid f(int *p) { *p = 1; }\nint main() { f(0); }` })
    const name = String.raw`x\u001b[2J\u000a.c`
    expect(mem(['run', 'a.c', '-O0'], { cwd })).toMatchObject({
      status: 139,
      stderr: `error: ${name}:1: segmentation fault: the program touched 0x0, through a NULL pointer
    in f (${name}:1)
    in main (${name}:2)\n`,
    })
  })

  test('allow as deep a recursion as a native stack does', () => {
    const cwd = folderWith({
      'a.c': 'int f(int n) { return n ? f(n - 1) + 1 : 0; }\nint main() { return f(260000) != 260000; }',
    })
    expect(mem(['run', 'a.c'], { cwd }).status).toBe(0)
  })

  test('are told why the block of a thread that has ended is gone', () => {
    const body = 'pthread_t t; int *p; pthread_create(&t, 0, make, 0); pthread_join(t, (void **)&p); return *p;'
    const make = '#include <pthread.h>\n#include <stdlib.h>\nvoid *make(void *_) { return calloc(1, 4); }'
    const cwd = folderWith({ 'a.c': `${make}\n${source(body)}` })
    const { status, stderr } = mem(['run', 'a.c', '--preset', 'paged'], { cwd })
    expect([status, stderr]).toEqual([
      139,
      expect.stringContaining("hint: on paged, a thread's blocks go back when it ends"),
    ])
  })

  test('end with the cause when swap is full', () => {
    const cwd = folderWith({
      'a.c': `char data[1 << 20];\n${source('for (int i = 0; i < sizeof data; i++) data[i] = 1;')}`,
    })
    const { status, stderr } = mem(['run', 'a.c', '--memory', '64K', '--swap', '64K'], { cwd })
    expect([status, stderr]).toEqual([125, expect.stringMatching(/^error: .*swap.*full/)])
  })

  test.skipIf(process.platform === 'win32')('stop at Ctrl-C, inside an endless loop', async () => {
    const cwd = folderWith({ 'a.c': source('puts("go"); fflush(stdout); for (;;);') })
    const child = spawn(process.execPath, [MEM, 'run', 'a.c'], { cwd, timeout: 60_000 })
    await once(child.stdout, 'data')
    child.kill('SIGINT')
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT'])
  })
})
