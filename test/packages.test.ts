/** The packages as they are published: linted, and installed in empty folders outside the checkout. */
import { cpSync, readdirSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { expectWorkingCommand, packedPackages } from './packed.ts'
import { execute, LIBRARIES, PUBLISHED, readJson, root, temporaryFolders, tool } from './repo.ts'

const newFolder = temporaryFolders()
const CORE = LIBRARIES.slice(0, 3)
const { tarballs, projectWith } = packedPackages(newFolder)

describe.each(PUBLISHED)('%s', (folder) => {
  test('passes publint, and has what a package should', async () => {
    expect(await execute(tool('publint'), ['run', tarballs[folder], '--strict'], root)).not.toMatch(/Errors|Warnings/)
    const manifest = readJson(root, folder, 'package.json')
    expect(Object.keys(manifest)).toEqual(
      expect.arrayContaining(['exports', 'files', 'sideEffects', 'engines', 'license']),
    )
    const listing = await execute('tar', ['tzf', tarballs[folder]], root)
    expect(listing.split('\n')).toEqual(expect.arrayContaining(['package/LICENSE', 'package/README.md']))
  })

  test('passes attw', async () => {
    const verdict = LIBRARIES.includes(folder) ? 'No problems found' : 'does not contain types'
    expect(await execute(tool('attw'), [tarballs[folder]], root)).toContain(verdict)
  })
})

/** Each sets `answer` to the number 7, from the package `mem`. */
const USES = {
  allocator: `const heap = mem.createHeap({ size: 4096, scheme: mem.checked(mem.fast) })
    const answer = mem.allocArray(heap, Float32Array, 7).length * heap.leaks().length`,
  pager: `const space = mem.createPager({ memory: 4096, swap: node.fileSwap({ size: 1e6 }) }).createSpace(1e6)
    for (const address of [0, 8192]) space.setUint8(address, 7)
    const answer = space.array(Uint8Array).get(0)`,
  threads: `const answer = mem.run(function* () { return yield* mem.spawn(function* (n = 0) { return n + 1 }, 6).join() })`,
  harness: `const answer = mem.parseTrace('a 0 7', { kind: 'allocations' }).peakLiveBytes * node.bundledTraces().length / 4`,
  machine: `const machine = mem.createMachine()
    const answer = machine.run(function* () { return machine.usableSize(machine.malloc(16)) - 9 })`,
  collections: `const map = mem.createMap({ key: 'string', value: 'float64', memory: 4096 }).set('a', 6)
    const answer = map.update('a', (count) => (count ?? 0) + 1)`,
  wasm: `const program = mem.loadProgram(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 5, 3, 1, 0, 1))
    program.memory.setUint8(0, 7)
    const answer = program.memory.getUint8(0)`,
}

test.each(LIBRARIES)(
  '%s is installed with only what it depends on, and used from ESM, CJS and TypeScript',
  async (folder) => {
    const name = basename(folder)
    const { dependencies = {} } = readJson(root, folder, 'package.json')
    const project = await projectWith(folder, ...LIBRARIES.filter((other) => `@mem/${basename(other)}` in dependencies))
    const modules = Object.entries({
      mem: `@mem/${name}`,
      ...(USES[name].includes('node.') && { node: `@mem/${name}/node` }),
    })
    const imports = modules.map(([local, from]) => `import * as ${local} from '${from}'\n`).join('')
    const requires = modules.map(([local, from]) => `const ${local} = require('${from}')\n`).join('')
    for (const [file, opening] of [
      ['use.mjs', imports],
      ['use.cjs', requires],
    ]) {
      writeFileSync(join(project, file), `${opening}${USES[name]}\nconsole.log(String(answer))`)
      expect(await execute(process.execPath, [file], project)).toBe('7\n')
    }
    const typed = `${imports}${USES[name]}\nconst right: number = answer\n// @ts-expect-error\nconst wrong: string = answer`
    for (const file of ['use.mts', 'use.cts']) writeFileSync(join(project, file), typed)
    await execute(
      tool('tsc'),
      [
        '--noEmit',
        '--strict',
        '--skipDefaultLibCheck',
        '--module',
        'node16',
        '--target',
        'es2022',
        'use.mts',
        'use.cts',
      ],
      project,
    )
  },
)

test("the command's tarball needs no other package, and replays and views", async () => {
  const project = await projectWith('apps/cli')
  expect(readdirSync(join(project, 'node_modules/@mem'))).toEqual(['cli'])
  await expectWorkingCommand(project)
})

test('the example counts the distinct lines of a file several times its budget', async () => {
  const project = await projectWith('apps/collections', ...CORE)
  cpSync(join(root, 'examples/distinct-lines.mjs'), join(project, 'example.mjs'))
  const lines = Array.from({ length: 60_001 }, (_, index) => `line ${index % 30_000}`.padEnd(100, '.'))
  writeFileSync(join(project, 'lines.txt'), lines.join('\n'))
  const output = await execute(process.execPath, ['example.mjs', 'lines.txt', '1'], project)
  expect(output).toBe(`30000 distinct lines\n3 times: "${lines[0]}"\n`)
})
