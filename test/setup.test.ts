/** The root's scripts on one Node and another. A stand-in for npx records what they would have pnpm do. */
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { root, temporaryFolders } from './repo.ts'

const newFolder = temporaryFolders()

/** A clone whose dependencies seem to be installed. Gives a function that runs a script there, as a version of Node. */
function clone() {
  const folder = newFolder()
  for (const path of ['scripts', 'package.json', 'packages/pager/package.json']) {
    cpSync(join(root, path), join(folder, path), { recursive: true })
  }
  mkdirSync(join(folder, 'node_modules/.pnpm'), { recursive: true })
  for (const path of ['pnpm-lock.yaml', 'node_modules/.pnpm/lock.yaml']) writeFileSync(join(folder, path), 'the same')
  writeFileSync(join(folder, 'npx'), '#!/bin/sh\nshift 3\necho "$@" >> calls\n', { mode: 0o755 })
  return (version, script, ...args) => {
    const pretend = `Object.defineProperty(process, 'version', { value: 'v${version}' })
      Object.defineProperty(process.versions, 'node', { value: '${version}' })`
    const preload = `--import=data:text/javascript,${encodeURIComponent(pretend)}`
    const log = join(folder, 'calls')
    rmSync(log, { force: true })
    const options = { cwd: folder, env: { PATH: folder }, encoding: 'utf8' }
    const { status, stderr } = spawnSync(process.execPath, [preload, `scripts/${script}.mjs`, ...args], options)
    return { status, stderr, calls: existsSync(log) ? readFileSync(log, 'utf8').trimEnd().split('\n') : [] }
  }
}

describe.skipIf(process.platform === 'win32')('the scripts', () => {
  test.each(['18.20.0', '20.12.2', '21.7.0', '22.11.0'])('on Node %s name the version that they need', (version) => {
    expect(clone()(version, 'start')).toEqual({ status: 1, stderr: expect.stringContaining('Node 20.19'), calls: [] })
  })

  test('install again when Node has changed, and only then', () => {
    const run = clone()
    const installs = (version) => run(version, 'build').calls.some((call) => call.startsWith('install'))
    expect(['20.19.0', '20.19.0', '22.12.0', '22.12.0'].map(installs)).toEqual([true, false, true, false])
  })

  test('build, lint, check and test a named package alone', () => {
    const run = clone()
    expect(run('24.0.0', 'test', 'pager', '-t', 'swap').calls.slice(1)).toEqual([
      expect.stringMatching(/turbo run build .*--filter=@mem\/pager\.\.\.$/),
      'run lint packages/pager',
      'exec tsc --project packages/pager',
      expect.stringMatching(/vitest run .* packages\/pager\/ -t swap$/),
    ])
    expect(run('24.0.0', 'test', 'swap').calls.slice(1)).toEqual([
      'run lint',
      'exec tsc --project .',
      expect.stringMatching(/ swap$/),
    ])
  })
})
