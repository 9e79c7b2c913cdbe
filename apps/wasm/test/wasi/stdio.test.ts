/** The process's own streams, in a child whose streams are pipes, files and a terminal. */
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'
import { expect, test } from 'vitest'
import { enterFolder } from './folder.ts'

const entryPoints = [fileURLToPath(new URL('caller.ts', import.meta.url))]
const CALLER = buildSync({
  entryPoints,
  bundle: true,
  platform: 'node',
  format: 'iife',
  globalName: 'mem',
  write: false,
}).outputFiles[0].text
const NODE = JSON.stringify(process.execPath)

/** Writes child.cjs, which runs `program` with a caller. */
function writeChild(program) {
  const run = `try { (${program})(mem.createCaller()) } catch (error) { if (!error.status) throw error; process.exit(error.status) }`
  enterFolder({ 'child.cjs': `${CALLER}\n${run}`, input: 'first\nsecond\n' })
}

const shell = (command) => spawnSync('sh', ['-c', command], { encoding: 'utf8', maxBuffer: 1 << 26 })

test.for(['main thread', 'worker'])(
  'input that comes late is waited for, and can be polled, in the %s',
  async (where) => {
    writeChild(({ poll, read, write, call }) => {
      const early = poll({ fd: 0 }, { ns: 20_000_000n })
      call('fd_fdstat_set_flags', 0, 4)
      try {
        read(0)
      } catch (error) {
        write(1, `${early} ${error.message}`)
      }
      call('fd_fdstat_set_flags', 0, 0)
      write(1, read(0))
      write(1, JSON.stringify([poll({ fd: 0 }, { ns: 10n ** 11n }), read(0), read(0)]))
    })
    const child = spawn(
      process.execPath,
      where === 'worker' ? ['-e', 'new worker_threads.Worker("./child.cjs")'] : ['child.cjs'],
    )
    const next = async () => String((await once(child.stdout, 'data'))[0])
    expect(await next()).toBe('1 AGAIN')
    await setTimeout(50)
    child.stdin.write('one')
    expect(await next()).toBe('one')
    child.stdin.end('two')
    expect(await next()).toBe('[[0],"two",""]')
  },
)

test('all output reaches a slow reader through a non-blocking pipe', () => {
  writeChild(({ write }) => {
    process.stdout._handle.setBlocking(false)
    write(2, String(write(1, 'x'.repeat(1_000_000))))
  })
  const { stdout, stderr } = shell(`${NODE} child.cjs | (sleep 0.5; cat)`)
  expect([stdout.length, stderr]).toEqual([1_000_000, '1000000'])
})

test('a closed pipe ends the program as SIGPIPE would', () => {
  writeChild(({ write }) => {
    for (;;) write(1, 'y\n')
  })
  expect(shell(`(${NODE} child.cjs; echo $? >&2) | head -1`)).toMatchObject({ stdout: 'y\n', stderr: '141\n' })
})

test.runIf(process.platform === 'linux')('input from a file starts where the shell left it, and can seek', () => {
  writeChild(({ read, write, call }) => {
    write(1, read(0, 3))
    call('fd_seek', 0, -9n, 1, 0)
    write(1, read(0, 5))
  })
  expect(shell(`(read line; ${NODE} child.cjs) < input`).stdout).toBe('secfirst')
})

const hasScript = shell('script -qec true /dev/null').status === 0
if (!hasScript) process.stderr.write("Skipping the test on a terminal: it needs util-linux's script.\n")

test.runIf(hasScript)('only a terminal is a character device that cannot seek', () => {
  writeChild(({ call, memory, write }) => {
    const isTerminal = (fd) => {
      call('fd_fdstat_get', fd, 0)
      return memory.getUint8(0) === 2 && (memory.getUint8(8) & 0b100100) === 0
    }
    write(1, [0, 1, 2].map(isTerminal).join())
  })
  expect(shell(`script -qec '${NODE} child.cjs < /dev/null 2> errors' /dev/null`).stdout).toBe('false,true,false')
  expect(fs.readFileSync('errors', 'utf8')).toBe('')
})
