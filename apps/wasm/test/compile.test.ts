import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { archive } from '../src/cc/archive.ts'
import { keepAccesses } from '../src/cc/keep-accesses.ts'
import { compile, findToolchain, separateFlags } from '../src/cc.ts'
import { abiProblem } from '../src/libc/abi.ts'
import { compileText, folderWith, toolchain } from './c.ts'

const ANSWER = '#include <n.h>\n__attribute__((export_name("answer"))) int answer(void) { return N; }'
const REACTOR = ['-mexec-model=reactor', '-Ifirst', '-I', 'second dir']

/** What the module's `answer` gives, with no machine under it. */
function answerOf({ bytes }) {
  const nothing = new Proxy({}, { get: () => () => 0 })
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), new Proxy({}, { get: () => nothing })).exports.answer()
}

/** A project with a cache of its own, whose compiler counts how often it is started. */
function project() {
  const cwd = folderWith({
    'a.c': ANSWER,
    'first/other.h': '',
    'second dir/n.h': '#ifndef N\n#define N 1\n#endif',
    cc: `#!/bin/sh\necho >> "$0.log"\nexec ${toolchain.clang} "$@"`,
  })
  const env = { ...process.env, MEM_CC: join(cwd, 'cc'), MEM_CACHE_DIR: join(cwd, 'cache') }
  return {
    cwd,
    answer: async (...flags) => answerOf(await compile(['a.c'], { cwd, env, flags: [...REACTOR, ...flags] })),
    starts: () => readFileSync(join(cwd, 'cc.log')).length,
  }
}

test('with no compiler, the error says how to install one', async () => {
  const env = { PATH: folderWith() }
  await expect(findToolchain(env)).rejects.toThrow(/no clang.*wasi-sdk/s)
  await expect(findToolchain({ ...env, WASI_SDK_PATH: '/no/sdk' })).rejects.toThrow(/sdk.bin.clang.* does not exist/)
})

test('a command line is parted into files and flags', () => {
  expect(separateFlags(['-D', 'a.c', 'b.c', '-lm', '-include', 'x.h', 'c.o'])).toEqual({
    files: ['b.c', 'c.o'],
    flags: ['-D', 'a.c', '-lm', '-include', 'x.h'],
  })
  expect(() => separateFlags(['a.c', '-I'])).toThrow('-I needs a value')
})

test("every access is kept but those to a function's own variables", () => {
  const code = (kept) => `define void @f(ptr %0) {
  %2 = alloca %struct.s, align 4
  %3 = getelementptr inbounds %struct.s, ptr %2, i32 0, i32 1
  store ptr %0, ptr %3, align 4
  %4 = load ptr, ptr %3, align 4, !dbg !1
  store ${kept}ptr %2, ptr %4, align 4
  %5 = load ${kept}i32, ptr @counter, align 4
  %6 = load atomic i32, ptr @counter seq_cst, align 4
}
define void @g(ptr %2) {
  store ${kept}i32 1, ptr %2, align 4
}`
  expect(keepAccesses(code(''))).toBe(code('volatile '))
})

test('a module of a later format is refused, and one of the first is not', () => {
  expect(abiProblem(new Map([['mem.abi', Uint8Array.of(1)]]))).toBeUndefined()
  expect(abiProblem(new Map([['mem.abi', Uint8Array.of(2)]]))).toMatch(/newer mem cc/)
})

describe.skipIf(!toolchain || process.platform === 'win32')('compiling', () => {
  test('the compiler starts again only when a flag, a source or a header changes, or a new header hides one', async () => {
    const { cwd, answer, starts } = project()
    expect(await Promise.all([answer(), answer()])).toEqual([1, 1])
    const before = starts()
    expect([await answer(), starts()]).toEqual([1, before])
    expect(await answer('-DN=2')).toBe(2)
    writeFileSync(join(cwd, 'second dir/n.h'), '#define N 3')
    expect(await answer()).toBe(3)
    writeFileSync(join(cwd, 'first/n.h'), '#define N 4')
    expect(await answer()).toBe(4)
    writeFileSync(join(cwd, 'a.c'), ANSWER.replace('N;', 'N + 1;'))
    expect(await answer()).toBe(5)

    const cache = join(cwd, 'cache')
    expect(statSync(cache).mode & 0o777).toBe(0o700)
    for (const name of readdirSync(cache)) writeFileSync(join(cache, name), 'x', { flag: 'a' })
    expect(await answer()).toBe(5)
  })

  test('a cache folder that others can write to is not used', async () => {
    const folder = folderWith()
    chmodSync(folder, 0o777)
    await findToolchain({ ...process.env, MEM_CACHE_DIR: folder })
    expect(readdirSync(folder)).toEqual([])
  })

  test('the newest complete clang is chosen', async () => {
    const folder = folderWith({ 'clang-99': '#!/bin/sh\necho /nowhere/lib/clang/99' })
    const env = { ...process.env, MEM_CACHE_DIR: folder }
    expect(await findToolchain({ ...env, PATH: folder + delimiter + env.PATH })).toEqual(toolchain)
    await expect(findToolchain({ PATH: folder, MEM_CACHE_DIR: folder })).rejects.toThrow('clang-99 has no wasm-ld')
  })

  const installed = Array.from({ length: 20 }, (_, index) => `/usr/bin/clang-${14 + index}`).filter(existsSync)
  test.for(installed)('%s lays a module out for the machine', async (clang, { skip }) => {
    const env = { ...process.env, MEM_CC: clang }
    await findToolchain(env).catch((error) => skip(error.message))
    const cwd = folderWith({
      'a.c':
        'int word = 1;\nvoid main() { free(malloc(1)); }\n__attribute__((export_name("answer"))) f() { return &word; }',
    })
    const compiled = await compile(['a.c'], { cwd, env, flags: ['-pthread', '-lm', '-lpthread'] })
    expect(compiled.warnings).not.toContain('wasm-ld')
    expect(answerOf(compiled)).toBeGreaterThanOrEqual(65536)
    expect(answerOf(compiled)).toBeLessThan(2 * 65536)
    const module = new WebAssembly.Module(compiled.bytes)
    const names = (list) => list.map(({ name }) => name)
    expect(names(WebAssembly.Module.exports(module))).toEqual(
      expect.arrayContaining(['__mem_runtime', '__stack_pointer']),
    )
    expect(names(WebAssembly.Module.imports(module))).toEqual(expect.arrayContaining(['malloc', 'free']))
    expect(new Uint8Array(WebAssembly.Module.customSections(module, 'mem.abi')[0])).toEqual(Uint8Array.of(1))
    expect(Buffer.from(compiled.bytes).includes(cwd)).toBe(false)
  })

  test('objects and libraries link, and a library that changes is linked again', async () => {
    const cwd = folderWith({
      'a.c': ANSWER,
      'first/n.h': 'int n(void);\n#define N n()',
      'n.c': 'int n(void) { return N; }',
    })
    const object = async (file, ...flags) => (await compile([file], { cwd, flags: ['-c', ...flags] })).bytes
    writeFileSync(join(cwd, 'a.o'), await object('a.c', '-Ifirst'))
    for (const value of [6, 7]) {
      writeFileSync(join(cwd, 'libn.a'), archive([await object('n.c', `-DN=${value}`)]))
      expect(answerOf(await compile(['a.o'], { cwd, flags: [...REACTOR, '-L.', '-ln'] }))).toBe(value)
    }
  })

  test('failures name their cause', async () => {
    const failure = (promise) => promise.catch(({ message, diagnostics }) => `${message}\n${diagnostics}`)
    expect(await failure(compileText('int main() {\n  return x;\n}'))).toMatch(
      /cannot compile prog.c\nprog.c:2:10: error/,
    )
    expect(await failure(compileText('int main() { return fork(); }'))).toMatch(/: prog.c: undefined symbol: fork/)
    expect(await failure(compileText('#include <sys/epoll.h>'))).toMatch(/'sys\/epoll.h' file not found/)
    expect(await failure(compileText('', ['-S']))).toMatch(/-S is not supported/)
    expect(await failure(compile(['none.c']))).toMatch(/none.c: no such file/)
    expect(await failure(compile(['LICENSE'], { cwd: join(import.meta.dirname, '..') }))).toMatch(/not a C or C\+\+/)
  })
})
