import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { version } from '../package.json'
import { folderWith, holding, json, MEM, mem, SMALL } from './mem.ts'

const ESCAPE = '\x1b'
const windows = process.platform === 'win32'

describe('usage', () => {
  test('--version is that of the package', () => {
    expect(mem(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' })
  })

  test.each([[[]], [['replay']], [['compare']], [['pages']], [['scenarios']], [['check']]])(
    '--help of %j has examples',
    (command) => {
      expect(mem([...command, '--help'])).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(/Examples:\n {2}mem /),
      })
    },
  )

  test.each([
    ['replya', 'Did you mean replay?'],
    ['replay --memroy 8M', 'Did you mean --memory?'],
    ['replay --scheme fsat', 'Did you mean fast?'],
    ['replay --preset pagd', 'Did you mean paged?'],
    ['replay --scheduling roundrobbin', 'Did you mean roundRobin?'],
    ['pages --policy lru,clokc', 'Did you mean clock?'],
    ['replay --scheme constructor', 'no heap scheme named'],
    ['replay --policy lru,fifo', 'a machine has one'],
    ['replay --memory 8X', 'such as 4096'],
    ['replay --memory 0', 'memory'],
    ['replay --preset compact --swap 1M', 'swap'],
    ['replay --json --csv', 'cannot be used with'],
    ['replay - -', 'only once'],
    ['replay missing.rep', 'missing.rep: no such file'],
    ['replay bad.rep', 'bad.rep:2: expected'],
    ['compare --memory 5G', 'at most 4G'],
    ['pages --frames 0', 'above 0'],
    ['pages --frames 1,000', 'commas only between'],
    ['pages --frames 5-1', 'upwards'],
    ['pages --frames 1-99999999999', 'at most 10,000'],
    ['pages --format csb', 'Did you mean csv?'],
    ['pages --format arc --column 2', 'cannot go with'],
    ['replay sort', '`mem pages` reads it'],
    ['pages --page-size 3000', 'power of two'],
    ['scenarios --only 99', 'no scenario 99'],
    ['check', 'missing required argument'],
  ])('mem %s exits with 2, and says why with no stack', (line, cause) => {
    const { status, stdout, stderr } = mem(line.split(' '), { cwd: folderWith({ 'bad.rep': 'a 0 1\nwhat' }) })
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(cause)])
    expect(stderr).not.toMatch(/^\s+at /m)
  })
})

describe('on a terminal', () => {
  /** Both streams claim to be terminals, and the clock runs fast, so that all work is long. */
  const preload = `process.stdout.isTTY = process.stderr.isTTY = true; let now = 0; performance.now = () => (now += 50)`
  const NODE_OPTIONS = `--import=data:text/javascript,${encodeURIComponent(preload)}`
  const run = (env) => mem(['replay', '-'], { input: holding(100, 8), env: { TERM: 'xterm', ...env } })

  test('there is colour, unless NO_COLOR is set; in a pipe there is none', () => {
    expect(run({ NODE_OPTIONS }).stdout).toContain(`${ESCAPE}[32mok`)
    expect(run({ NODE_OPTIONS, NO_COLOR: '1' }).stdout).not.toContain(ESCAPE)
    expect(run({ CI: '1', FORCE_COLOR: '1' }).stdout).not.toContain(ESCAPE)
  })

  test('long work shows progress on standard error, and wipes it', () => {
    const { stdout, stderr } = run({ NODE_OPTIONS })
    expect(stderr).toMatch(/Replaying: \d+%/)
    expect(stderr.endsWith(`\r${ESCAPE}[K`)).toBe(true)
    expect(stdout).not.toContain('Replaying')
  })
})

describe.skipIf(windows)('hostile text', () => {
  const NAME = `x${ESCAPE}[2J\n\u009b\u202e.rep`
  const isPlain = (text) => !/[\p{Cc}\p{Bidi_Control}]/u.test(text.replaceAll('\n', '')) && !text.includes('[2J\n')

  test.each([
    [['replay', NAME], SMALL],
    [['replay', NAME, '--csv'], SMALL],
    [['replay', NAME, '--json'], SMALL],
    [['compare', NAME, '--scheme', 'fast'], SMALL],
    [['pages', NAME], '1\n2'],
    [['replay', NAME], `Title \u009b${ESCAPE}[2J\na 0 1`],
    [['replay', NAME], `a 0 1\n\u009b${ESCAPE}[2J`],
    [['replay', '--scheme', NAME], ''],
    [['replay', '--memory', `${ESCAPE}[2J`], ''],
  ])('cannot command the terminal: case %#', (args, content) => {
    const { stdout, stderr } = mem(args, { cwd: folderWith({ [NAME]: content }) })
    expect(stdout + stderr).toContain('\\u001b[2J')
    expect(isPlain(stdout + stderr)).toBe(true)
  })

  test('comes through JSON unchanged', () => {
    expect(json(['replay', NAME], { cwd: folderWith({ [NAME]: SMALL }) }).threads[0].trace).toBe(NAME)
  })

  test('is one cell of CSV, and no formula', () => {
    const files = { '=HYPERLINK("x",1)': '1', '@sum': '1', 'a,b': '1' }
    const { stdout } = mem(['pages', ...Object.keys(files), '--policy', 'lru', '--csv'], { cwd: folderWith(files) })
    const cells = stdout
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',lru,')[0])
    expect(cells).toEqual([`"'=HYPERLINK(""x"",1)"`, "'@sum", '"a,b"'])
  })

  test('of double width keeps the columns in line', () => {
    const { stdout } = mem(['replay', '跟踪跟踪', 'abcdefgh'], {
      cwd: folderWith({ 跟踪跟踪: SMALL, abcdefgh: SMALL }),
    })
    expect(/跟踪跟踪(.*)/.exec(stdout)[1]).toBe(/abcdefgh(.*)/.exec(stdout)[1])
  })
})

describe.skipIf(windows)('a run that is cut short', () => {
  /** FIFO, but it stops for good after a thousand evictions, and says so. */
  const STALLING = `import { writeSync } from 'node:fs'
    export default { name: 'stalling', create: (frames) => {
      let hand = 0
      return { load() {}, remove() {}, victim(page, evictable) {
        if (hand >= 1000) for (writeSync(1, 'stalled'); ; );
        while (!evictable(hand % frames)) hand++
        return hand++ % frames
      } }
    } }`

  function start(args) {
    const cwd = folderWith({ 'stalling.mjs': STALLING })
    const temporary = folderWith()
    const child = spawn(process.execPath, [MEM, ...args], { cwd, env: { ...process.env, TMPDIR: temporary } })
    let stderr = ''
    child.stderr.on('data', (text) => {
      stderr += text
    })
    const ending = once(child, 'close').then(([status, signal]) => ({
      status,
      signal,
      stderr,
      left: readdirSync(temporary),
    }))
    return { child, ending }
  }

  test('Ctrl-C ends a busy replay quietly, and leaves no swap file', async () => {
    const { child, ending } = start(['replay', '--memory', '1M', '--policy', './stalling.mjs'])
    await once(child.stdout, 'data')
    const descriptors = `/proc/${child.pid}/fd`
    const open = existsSync(descriptors) && readdirSync(descriptors).map((fd) => readlinkSync(join(descriptors, fd)))
    child.kill('SIGINT')
    expect(await ending).toMatchObject({ signal: 'SIGINT', stderr: expect.not.stringMatching(/error/i), left: [] })
    if (open) expect(open).toContainEqual(expect.stringMatching(/swap.* \(deleted\)$/))
  })

  test.each([[['replay']], [['scenarios', '--only', '2']], [['--help']]])(
    'a closed pipe ends %j quietly, and leaves no swap file',
    async (args) => {
      const { child, ending } = start(args)
      child.stdout.destroy()
      expect(await ending).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/error|EPIPE/i), left: [] })
    },
  )
})

describe('the build', () => {
  test('runs from a copy, far from any node_modules', () => {
    const cwd = folderWith({ 'package.json': '{ "type": "module" }', t: SMALL })
    cpSync(dirname(MEM), join(cwd, 'dist'), { recursive: true })
    for (const args of [
      ['pages', '--policy', 'lru'],
      ['compare', 't', '--scheme', 'fast'],
    ]) {
      expect(spawnSync(process.execPath, ['dist/mem.js', ...args], { cwd }).status).toBe(0)
    }
  })

  test('carries the licence of each package inside it', () => {
    const { devDependencies } = JSON.parse(readFileSync(join(dirname(MEM), '../package.json'), 'utf8'))
    const names = Object.keys(devDependencies).filter((name) => !name.startsWith('@'))
    const notices = readFileSync(join(dirname(MEM), 'THIRD-PARTY-NOTICES.txt'), 'utf8')
    expect(names).toContain('commander')
    for (const name of [...names, 'uplot']) expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'))
  })
})
