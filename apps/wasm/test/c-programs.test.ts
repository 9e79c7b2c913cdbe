import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { presets } from '@mem/machine'
import { describe, expect, test } from 'vitest'
import { compile } from '../src/cc.ts'
import { compileMain, compileText, folderWith, runModule, toolchain } from './c.ts'

const ROOT = fileURLToPath(new URL('../../../', import.meta.url))
const stdin = `pear\n${'long '.repeat(2000)}\n\napple\nno line end`
const hasNative = spawnSync('cc', ['--version']).status === 0
if (!hasNative) console.warn('Skipping the comparisons with native builds: there is no cc')

function native(source) {
  const program = join(folderWith(), 'native')
  expect(spawnSync('cc', ['-w', source, '-lm', '-o', program]).status).toBe(0)
  const { status, stdout } = spawnSync(program, { input: stdin, encoding: 'utf8' })
  return { status, output: stdout }
}

describe.skipIf(!toolchain)('a C program', () => {
  const names = ['library', 'tree', ...(toolchain?.version >= 19 ? ['jumps'] : [])]
  test.skipIf(!hasNative).each(names)('%s.c does what its native build does, on every machine', async (name) => {
    const source = join(import.meta.dirname, 'c', `${name}.c`)
    const expected = native(source)
    const [plain, optimised] = [await compile([source]), await compile([source], { flags: ['-O2'] })]
    const run = ({ bytes }, options) => {
      const result = runModule(bytes, { stdin, ...options })
      expect(result, JSON.stringify(options)).toMatchObject(expected)
      return result
    }
    expect(run(plain, { memory: 4 * 4096 }).stats.swapIns).toBeGreaterThan(0)
    run(plain, { check: true })
    run(optimised, { check: true, preset: 'standard' })
    for (const preset of Object.keys(presets)) run(optimised, { preset })
  })

  test.each([
    ['void main() { puts("a"); }', 'a\n'],
    ['int main() { srand(time(0)); free(malloc(1)); puts("e"); }', 'e\n'],
    ['void main(int argc, char **argv) { puts(argv[1]); }', 'b\n'],
    ['main(argc, argv, envp) char **argv, **envp; { puts(envp[0]); return 0; }', 'C=d\n'],
  ])('may be as loose as %s', async (source, output) => {
    expect(runModule(await compileText(source), { args: ['a', 'b'], env: { C: 'd' } })).toMatchObject({
      status: 0,
      output,
    })
  })

  test.each(['posix', 'standard'])('gets blocks aligned to 16 on %s', async (preset) => {
    const bytes = await compileMain([
      'uintptr_t bits = 0;',
      'for (int n = 0; n < 3000; n += 7) bits |= (uintptr_t)malloc(n) | (uintptr_t)realloc(calloc(1, 8), n + 1);',
      'return bits % 16;',
    ])
    expect(runModule(bytes, { preset }).status).toBe(0)
  })

  test.each([
    ['paged', 'while (n < 1000 && malloc(6000)) n++;', 894],
    ['compact', 'for (int i = 0; i < 9216; i++) malloc(1024); while (malloc(1)) n++;', 515_072],
    ['blocks', 'while (shalloc(1)) n++;', 4],
  ])("has all the capacity of %s, whatever the library's blocks take", async (preset, fill, count) => {
    const bytes = await compileMain([
      'int n = 0; setenv("A", "b", 1); fmemopen(NULL, 99999, "w");',
      fill,
      'printf("%d", n);',
    ])
    expect(runModule(bytes, { preset }).output).toBe(String(count))
  })

  test('gets NULL, and no block out of its reach, from a preset with more swap than addresses', async () => {
    const bytes = await compileMain([
      'int n = 0;',
      'for (char *p; (p = malloc(600 << 20)); n++) p[0] = p[(600 << 20) - 1] = 1;',
      'return n;',
    ])
    expect(runModule(bytes, { preset: 'standard', swap: 2 ** 32 }).status).toBe(3)
  })

  test.each(['posix', 'paged'])('may bring its own malloc, over sbrk, on %s', async (preset) => {
    const bytes = await compileText(`#include <stdio.h>
      #include <string.h>
      #include <unistd.h>
      int calls;
      void *malloc(size_t size) { calls++; return sbrk(size); }
      void free(void *block) { calls++; }
      int main(int argc, char **argv) {
        char *big = memset(malloc(1000001), 1, 1000001), *text = strdup("own");
        free(big);
        printf("%s %d %d %d", text, calls, (int)(text - big), sbrk(-2000000) == (void *)-1);
      }`)
    expect(runModule(bytes, { preset }).output).toBe('own 3 1000001 1')
  })

  test.skipIf(tmpdir() !== '/tmp')('has temporary files only if it is given /tmp', async () => {
    const bytes = await compileMain([
      'FILE *f = tmpfile();',
      'if (!f) return 1;',
      'fputc(9, f); rewind(f); return fgetc(f);',
    ])
    expect([runModule(bytes).status, runModule(bytes, { dirs: ['/tmp'] }).status]).toEqual([1, 9])
  })

  test.skipIf(!toolchain?.cxx)('may be C++, whose new is checked too', async () => {
    const cwd = folderWith({
      'a.cpp':
        '#include <cstdio>\nstruct A { int n = 4; };\nint main() {\n  delete new A;\n  std::printf("%d", (new A[3])->n);\n}',
    })
    const { bytes } = await compile(['a.cpp'], { cwd })
    expect(runModule(bytes, { check: true })).toMatchObject({
      output: '4',
      message: expect.stringContaining('12 bytes in 1 block allocated at a.cpp:5'),
    })
  })

  const modules = readdirSync(join(ROOT, 'examples')).filter((name) => name.endsWith('.wasm'))
  test.each(modules)('the committed examples/%s is what its source builds', async (name) => {
    const path = `examples/${name.replace('.wasm', '.c')}`
    const command = new RegExp(`mem cc ${path} (.*)-o examples/${name}`).exec(readFileSync(join(ROOT, path), 'utf8'))
    const { bytes } = await compile([path], { cwd: ROOT, flags: command[1].split(' ').filter(Boolean) })
    const committed = readFileSync(join(ROOT, 'examples', name))
    const [built, kept] = [bytes, committed].map((module) => ({
      producers: Buffer.from(
        WebAssembly.Module.customSections(new WebAssembly.Module(module), 'producers')[0],
      ).toString(),
      ...runModule(module, { args: [name, '50000'], memory: 65536, check: true, virtualTime: true }),
    }))
    expect(kept).toMatchObject({ status: 0, output: built.output })
    // Debian's C library names the headers that it was built with.
    expect(committed.toString('latin1')).not.toMatch(/\/(home|root|tmp|usr(?!\/lib\/llvm)|Users|work)\//)
    if (built.producers === kept.producers) expect(committed.equals(bytes), 'run `npm run examples`').toBe(true)
    else console.warn(`examples/${name} is from another compiler, so only its output was compared`)
  })
})
