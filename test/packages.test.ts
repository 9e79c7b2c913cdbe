/** The packages as they are published: linted, and installed in empty folders outside the checkout. */
import { cpSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startViewer } from '../apps/web/test/viewer.ts'
import { execute, LIBRARIES, PUBLISHED, projectFiles, readJson, root, temporaryFolders, tool } from './repo.ts'

const newFolder = temporaryFolders()
const CORE = LIBRARIES.slice(0, 3)
/** As in a user's shell, with nothing of the scripts that started these tests. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(MEM_|npm_(?!config_(registry|cache|userconfig))|NODE_)/.test(name),
  ),
)

const tarballs = {}

beforeAll(async () => {
  for (const folder of PUBLISHED) {
    const destination = newFolder()
    const pack = [
      '--yes',
      '--prefer-offline',
      readJson(root, 'package.json').packageManager,
      'pack',
      '--pack-destination',
      destination,
    ]
    await execute('npx', pack, join(root, folder))
    tarballs[folder] = join(destination, readdirSync(destination)[0])
  }
})

/** A new project with these packages. It is offline, so that nothing can come from a registry. */
async function projectWith(...folders) {
  const project = newFolder()
  writeFileSync(join(project, 'package.json'), '{}')
  await execute('npm', ['install', '--offline', '--no-audit', ...folders.map((folder) => tarballs[folder])], project, {
    env,
  })
  return project
}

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
      ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022', 'use.mts', 'use.cts'],
      project,
    )
  },
)

async function expectWorkingCommand(project) {
  const mem = join(project, 'node_modules/.bin/mem')
  const { ok, threads, swapIns } = JSON.parse(await execute(mem, ['replay', '--json'], project))
  expect([ok, threads.length, swapIns > 0]).toEqual([true, 4, true])
  const { url, stop } = await startViewer(mem)
  onTestFinished(stop)
  const [, script] = /src="([^"]+\.js)"/.exec(await (await fetch(url)).text())
  expect((await fetch(new URL(script, url))).status).toBe(200)
}

test("the command's tarball needs no other package, and replays and views", async () => {
  const project = await projectWith('apps/cli')
  expect(readdirSync(join(project, 'node_modules/@mem'))).toEqual(['cli'])
  await expectWorkingCommand(project)
})

/** A new repository that holds the working tree. */
async function copyOfRepository() {
  const copy = newFolder()
  for (const path of projectFiles()) cpSync(join(root, path), join(copy, path))
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
  for (const args of [
    ['init', '-b', 'main'],
    ['add', '.'],
    [...identity, 'commit', '-m', 'Copy'],
  ])
    await execute('git', args, copy)
  return copy
}

const INSTALL_MS = 900_000

test('npm install git+file://… gives the command', { timeout: INSTALL_MS }, async () => {
  const project = newFolder()
  writeFileSync(join(project, 'package.json'), '{}')
  const source = `git+${pathToFileURL(await copyOfRepository())}`
  await execute('npm', ['install', '--no-audit', source], project, { env, timeout: INSTALL_MS })
  await expectWorkingCommand(project)
})

test('changeset version bumps one package and its dependants alone', async () => {
  const copy = await copyOfRepository()
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction')
  writeFileSync(join(copy, '.changeset/trial.md'), '---\n"@mem/pager": minor\n---\n\nA trial.\n')
  await execute(tool('changeset'), ['version'], copy)
  const bumped = PUBLISHED.filter(
    (folder) => readJson(copy, folder, 'package.json').version !== readJson(root, folder, 'package.json').version,
  )
  expect(bumped).toEqual(['packages/pager', 'packages/harness', 'apps/machine', 'apps/collections', 'apps/wasm'])
})

test('the example counts the distinct lines of a file several times its budget', async () => {
  const project = await projectWith('apps/collections', ...CORE)
  cpSync(join(root, 'examples/distinct-lines.mjs'), join(project, 'example.mjs'))
  const lines = Array.from({ length: 60_001 }, (_, index) => `line ${index % 30_000}`.padEnd(100, '.'))
  writeFileSync(join(project, 'lines.txt'), lines.join('\n'))
  const output = await execute(process.execPath, ['example.mjs', 'lines.txt', '1'], project)
  expect(output).toBe(`30000 distinct lines\n3 times: "${lines[0]}"\n`)
})
