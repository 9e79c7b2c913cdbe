/** What the tests of the published packages share. */
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { findToolchain } from '@mem/wasm/cc'
import { beforeAll, expect, onTestFinished } from 'vitest'
import { startViewer } from '../apps/web/test/viewer.ts'
import { execute, PUBLISHED, readJson, root } from './repo.ts'

/** As in a user's shell, with nothing of the scripts that started these tests. */
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(MEM_|npm_(?!config_(registry|cache|userconfig))|NODE_)/.test(name),
  ),
)

/** Packs every published package before the tests of this file or suite. */
export function packedPackages(newFolder) {
  const tarballs = {}
  beforeAll(async () => {
    const pnpm = ['--yes', '--prefer-offline', readJson(root, 'package.json').packageManager]
    const destination = newFolder()
    const filters = PUBLISHED.map((folder) => `--filter=./${folder}`)
    await execute('npx', [...pnpm, ...filters, 'pack', '--pack-destination', destination], root)
    for (const folder of PUBLISHED) {
      const file = readdirSync(destination).find((name) => name.startsWith(`mem-${folder.split('/')[1]}-`))
      tarballs[folder] = join(destination, file)
    }
  })

  /** A new project with these packages. It is offline, so that nothing can come from a registry. */
  async function projectWith(...folders) {
    const project = newFolder()
    writeFileSync(join(project, 'package.json'), '{}')
    const packed = folders.map((folder) => tarballs[folder])
    await execute('npm', ['install', '--offline', '--no-audit', ...packed], project, { env })
    return project
  }
  return { tarballs, projectWith }
}

/** Runs, replays and views with the project's command. `runtime` is the command line that runs a script. */
export async function expectWorkingCommand(project, runtime = []) {
  const mem = join(project, 'node_modules/.bin/mem')
  const [command, ...opening] = [...runtime, mem]
  const run = (...args) => execute(command, [...opening, ...args], project)
  // The C file needs the runtime's sources, which are shipped beside the command.
  const compiles = runtime.length === 0 && (await findToolchain().catch(() => false))
  for (const file of ['sort.wasm', ...(compiles ? ['sort.c'] : [])]) {
    expect(await run('run', join(root, 'examples', file), '--memory', '64K', '--', '20000')).toContain('Sorted')
  }
  const { ok, threads, swapIns } = JSON.parse(await run('replay', '--json'))
  expect([ok, threads.length, swapIns > 0]).toEqual([true, 4, true])
  const { url, stop } = await startViewer(mem, [], runtime.length > 0 ? runtime : undefined)
  onTestFinished(stop)
  const [, script] = /src="([^"]+\.js)"/.exec(await (await fetch(url)).text())
  expect((await fetch(new URL(script, url))).status).toBe(200)
}
