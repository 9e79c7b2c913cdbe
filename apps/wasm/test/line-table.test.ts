import { execFileSync } from 'node:child_process'
import { existsSync, realpathSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { Module, SECTION } from '../src/binary/module.ts'
import { compile } from '../src/cc.ts'
import { functionNames } from '../src/debug/function-names.ts'
import { LineTable } from '../src/debug/line-table.ts'
import { folderWith, toolchain } from './c.ts'

const symbolizer = toolchain && join(dirname(realpathSync(toolchain.clang)), 'llvm-symbolizer')
const hasSymbolizer = symbolizer && existsSync(symbolizer)
if (toolchain && !hasSymbolizer) console.warn('Skipping the comparison of line tables: there is no llvm-symbolizer')

const FILES = {
  'lib/twice.h': 'static inline int twice(int n) {\n  return putchar(2 * n);\n}\n',
  'src/main.c': `#include <stdio.h>
    #include "twice.h"
    int unused(int n) { return printf("%d", n); }
    int main(int argc, char **argv) {
      for (int i = 0; i < argc; i++)${'\n'.repeat(300)}
        puts(argv[twice(i)]);
    }`,
}

async function build(...flags) {
  const { bytes } = await compile(['src/main.c'], { cwd: folderWith(FILES), flags: ['-Ilib', ...flags] })
  const { customSections: custom, sections } = new Module(bytes)
  const codeLength = sections.get(SECTION.code).end - sections.get(SECTION.code).start
  return { bytes, custom, offsets: Array.from({ length: codeLength }, (_, offset) => offset) }
}

describe.skipIf(!toolchain)('the line table', () => {
  test.skipIf(!hasSymbolizer).each([['-gdwarf-4'], ['-gdwarf-5', '-O0'], ['-gdwarf-5', '-g', '-O2']])(
    'agrees with llvm-symbolizer at every byte of code, with %s %s',
    async (...flags) => {
      const { bytes, custom, offsets } = await build(...flags)
      const path = join(folderWith({ 'a.wasm': bytes }), 'a.wasm')
      const options = { input: offsets.join('\n'), encoding: 'utf8', maxBuffer: 2 ** 26 }
      const answers = execFileSync(symbolizer, [`--obj=${path}`, '--output-style=JSON', '--no-inlines'], options)
      const theirs = answers
        .trim()
        .split('\n')
        .map((answer) => JSON.parse(answer).Symbol[0])
      const table = new LineTable(custom)
      const known = offsets.filter((offset) => theirs[offset].Line > 0)
      expect(known.length).toBeGreaterThan(offsets.length / 2)
      expect(known.map((offset) => `${basename(table.at(offset).file)}:${table.at(offset).line}`)).toEqual(
        known.map((offset) => `${basename(theirs[offset].FileName)}:${theirs[offset].Line}`),
      )
      const files = new Set(known.map((offset) => table.at(offset).file))
      expect([...files]).toEqual(expect.arrayContaining(['src/main.c', 'lib/twice.h']))
      expect([table.at(0), table.at(offsets.length + 9)]).toEqual([undefined, undefined])
    },
  )

  test('names functions as the source does', async () => {
    const names = [...functionNames((await build()).custom).values()]
    expect(names).toEqual(expect.arrayContaining(['main', 'puts']))
    expect(names).not.toContain('unused')
  })

  test('gives an answer or none, and never throws, however it is damaged', async () => {
    const { custom, offsets } = await build('-gdwarf-5')
    let seed = 1
    const below = (limit) => {
      seed = (seed * 48271) % 0x7fffffff
      return seed % limit
    }
    let answered = 0
    for (let round = 0; round < 300; round++) {
      const damaged = new Map([...custom].map(([name, bytes]) => [name, bytes.slice(0, 1 + below(3000))]))
      for (const bytes of damaged.values()) for (let n = below(4); n > 0; n--) bytes[below(bytes.length)] = below(256)
      const table = new LineTable(damaged)
      if (offsets.slice(0, 300).some((offset) => table.at(offset))) answered++
      functionNames(damaged)
    }
    expect(answered).toBeGreaterThan(100)
    expect(answered).toBeLessThan(300)
  })
})
