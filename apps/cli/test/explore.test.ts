import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { findToolchain } from '@mem/wasm/cc'
import { describe, expect, onTestFinished, test } from 'vitest'
import { folderWith, json, MEM, mem, ROOT } from './mem.ts'

const SORT = join(ROOT, 'examples/sort.wasm')
const BANK = readFileSync(join(ROOT, 'examples/bank.c'), 'utf8')
const toolchain = await findToolchain().catch((error) => console.warn(`Skipping the tests of C: ${error.message}`))

/** It loses an update, but shows it only with the right flag, variable and argument. */
const FUSSY = `#include <pthread.h>
#include <stdlib.h>
#include <string.h>
int counter;
void *add(void *unused) { counter++; return 0; }
int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
  return counter == 2 || strcmp(argv[1], getenv("WORD")) ? 0 : STATUS;
}`

describe('mem explore, with no compiler', () => {
  test('passes a correct program', () => {
    const args = ['explore', SORT, '--runs', '5']
    expect(mem([...args, '--', '100'])).toMatchObject({ status: 0, stdout: 'No failure in 5 schedules.\n' })
    const { stdout } = mem([...args, '--json', '--strategy', 'random', '--', '100'])
    expect(JSON.parse(stdout)).toEqual({ failure: null, runs: 5, inconclusive: 0 })
  })

  test('shows its progress on a long search', async () => {
    const child = spawn(process.execPath, [MEM, 'explore', SORT, '--runs', '100000000', '--', '100'])
    onTestFinished(() => void child.kill())
    const [text] = await once(child.stderr, 'data')
    expect(String(text)).toMatch(/^[\d,]+ schedules? tried\n/)
  })

  test.each([
    [[SORT, '--runs', '0'], /--runs/],
    [[SORT, '--strategy', 'best'], /pct, random, exhaustive/],
    [[SORT, '--preset', 'nope'], /preset/],
    [['missing.c'], /missing\.c/],
  ])('refuses %j', (args, problem) => {
    expect(mem(['explore', ...args])).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(problem) })
  })

  test.each([
    ['v9 1:1', /a v1 or v2 string/],
    ['v1 0:77', /does not fit the program/],
  ])('mem run refuses the schedule %s', (schedule, problem) => {
    const result = mem(['run', SORT, '--schedule', schedule, '--', '100'])
    expect(result).toMatchObject({ status: 125, stderr: expect.stringMatching(problem) })
  })
})

describe.skipIf(!toolchain)('mem explore', () => {
  test('tells of a failure as text, and as JSON', () => {
    const cwd = folderWith({ 'bank.c': BANK })
    const text = mem(['explore', 'bank.c'], { cwd })
    expect(text.status).toBe(1)
    expect(text.stdout).toMatch(/^Schedule \d+ fails: bank\.c:30: assertion failed: balance >= 0\n/)
    expect(text.stdout).toMatch(/main +a write +bank\.c:18\n.*thread 1 +a write +bank\.c:18\n/s)

    const data = mem(['explore', 'bank.c', '--json'], { cwd })
    const { failure } = JSON.parse(data.stdout)
    expect([data.status, failure.kind]).toEqual([1, 'assertion'])
    expect(failure.interleaving.at(-1)).toMatchObject({ thread: 'main', outcome: 'failed', location: 'bank.c:30' })
    expect(text.stdout).toContain(`mem run bank.c --schedule '${failure.schedule}'\n`)
    expect(json(['explore', 'bank.c', '--runs', '1', '--preemptions', '0', '-DNDEBUG'], { cwd }).failure).toBeNull()
  })

  test.skipIf(process.platform === 'win32')('prints a command that a shell replays it with', () => {
    const cwd = folderWith({ "it's here.c": FUSSY, mem: `#!/bin/sh\nexec "${process.execPath}" "${MEM}" "$@"` })
    chmodSync(join(cwd, 'mem'), 0o700)
    const word = `a $b "c"`
    const options = ['-D', 'STATUS=(40 + 2)', '--preset', 'paged', '--memory', '2M', '--env', `WORD=${word}`]
    const { stdout } = mem(['explore', "it's here.c", ...options, '--', word], { cwd })
    expect(stdout).toContain('the program exited with status 42')
    const env = { ...process.env, PATH: cwd + delimiter + process.env.PATH }
    expect(spawnSync('sh', ['-c', stdout.trim().split('\n').at(-1)], { cwd, env }).status).toBe(42)
  })
})
