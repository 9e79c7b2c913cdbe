/** The packed packages and the command on other runtimes. `.ci/run` installs those, and sets the variables. */
import { cpSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { expectWorkingCommand, packedPackages } from './packed.ts'
import { execute, LIBRARIES, PUBLISHED, root, temporaryFolders } from './repo.ts'

const newFolder = temporaryFolders()

const RUNTIMES = [
  { name: 'the newest Node', variable: 'MEM_NEWEST_NODE', flags: [] },
  { name: 'Bun', variable: 'MEM_BUN', flags: ['--no-install'] },
  { name: 'Deno', variable: 'MEM_DENO', flags: ['run', '--allow-all', '--cached-only'] },
]
const missing = RUNTIMES.filter(({ variable }) => !process.env[variable])
for (const { name, variable } of missing)
  process.stderr.write(`Skipping the tests on ${name}: ${variable} is not set.\n`)

/** These runtimes would otherwise look for updates, or report crashes. */
Object.assign(process.env, { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' })

const RESULTS = {
  allocator: [7, 1],
  pager: [499_500, true],
  threads: 7,
  harness: [2_245_111, 2, 'missing: no such file or directory'],
  machine: 7,
  collections: [20_000, 2],
  wasm: 0,
}

test('every library has a use to try', () => {
  expect(Object.keys(RESULTS)).toEqual(expect.arrayContaining(LIBRARIES.map((folder) => basename(folder))))
})

describe.skipIf(missing.length === RUNTIMES.length)('installed from their tarballs', () => {
  const { projectWith } = packedPackages(newFolder)
  let project
  beforeAll(async () => {
    project = await projectWith(...PUBLISHED)
    for (const path of ['test/runtimes/libraries.mjs', 'examples/sort.wasm', 'examples/components/eviction.mjs']) {
      cpSync(join(root, path), join(project, basename(path)))
    }
    writeFileSync(join(project, 'small.rep'), 'a 0 512\nr 0 640\nf 0\n')
  })

  for (const { name, variable, flags } of RUNTIMES) {
    describe.skipIf(!process.env[variable])(`on ${name}`, () => {
      const run = (...args) => execute(process.env[variable], [...flags, ...args], project)
      const mem = (line) => run('node_modules/@mem/cli/dist/mem.js', ...line.split(' '))

      test.each(['import', 'require'])('the libraries work by %s', async (way) => {
        const lines = (await run('libraries.mjs', way)).trimEnd().split('\n')
        expect(JSON.parse(lines.at(-1))).toEqual(RESULTS)
      })

      test('mem runs, replays and views', () => expectWorkingCommand(project, [process.env[variable], ...flags]))

      test.each([
        ['pages --frames 8 --policy lru,./eviction.mjs', { faults: 9002 }],
        ['compare small.rep --scheme fast', { peakLiveBytes: 640 }],
        ['scenarios --preset paged --only 3', { passed: true }],
        ['check ./eviction.mjs --runs 3', { passed: true }],
      ])('mem %s', async (line, first) => expect(JSON.parse(await mem(`${line} --json`))[0]).toMatchObject(first))

      test('mem names a file that is missing', async () => {
        await expect(mem('replay missing')).rejects.toThrow('error: missing: no such file or directory')
      })
    })
  }
})
