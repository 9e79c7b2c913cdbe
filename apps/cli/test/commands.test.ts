import { schemes } from '@mem/allocator'
import { describe, expect, test } from 'vitest'
import { folderWith, holding, json, mem, ROOT, SMALL } from './mem.ts'

const example = (name) => `${ROOT}examples/components/${name}.mjs`
const BELADY = '1 2 3 4 1 2 5 1 2 3 4 5'.replaceAll(' ', '\n')

/** A scheme that hands out one address again and again. */
const OVERLAPPING = `export default { name: 'same', align: 8, create: () => ({
  allocate: () => 64, deallocate: () => true, sizeOf: () => 1024, blocks: () => [] }) }`

describe('mem compare', () => {
  test('has a row for each trace and scheme, in the order of the arguments', () => {
    const cwd = folderWith({ b: SMALL, a: holding(10, 100) })
    const rows = json(['compare', 'b', 'a', '--scheme', `tlsf,${example('scheme')},fast`], { cwd })
    const mine = rows[1].scheme
    expect(rows.map((row) => [row.trace, row.scheme, row.ops, row.peakLiveBytes])).toEqual([
      ...['tlsf', mine, 'fast'].map((scheme) => ['b', scheme, 7, 896]),
      ...['tlsf', mine, 'fast'].map((scheme) => ['a', scheme, 20, 1000]),
    ])
    expect(Object.keys(rows[0]).join()).toBe('trace,scheme,ops,peakLiveBytes,peakFootprint,utilization,nsPerOp')
    for (const row of rows) expect(row.utilization).toBe(row.peakLiveBytes / row.peakFootprint)
  })

  test('takes every scheme by default, and lines up its table', () => {
    const [, head, ...rows] = mem(['compare', '-'], { input: SMALL }).stdout.trimEnd().split('\n')
    expect(rows.map((row) => row.split(' ')[0])).toEqual(Object.keys(schemes))
    for (const row of rows) expect(row).toHaveLength(head.length)
  })

  test('leaves the schemes that walk out of a long trace, and says so', () => {
    const { stdout, stderr } = mem(['compare', '-', '--json'], { input: holding(8000, 1) })
    expect(JSON.parse(stdout).map(({ scheme }) => scheme)).toEqual(
      Object.keys(schemes).filter((name) => !schemes[name].walks),
    )
    expect(stderr).toMatch(/firstFit.*pageBlocks.* are left out/)
  })

  test('shows the median beside the best time, and warns when it was kept waiting', () => {
    const waiting = OVERLAPPING.replace(
      'create: () => (',
      'create: () => (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100), ',
    )
    const { stdout, stderr } = mem(['compare', 't', '--scheme', './w.mjs'], {
      cwd: folderWith({ 'w.mjs': waiting, t: 'a 0 1' }),
    })
    expect(stdout).toMatch(/time per op +median.*\n.*[\d.]+ ns +[\d,.]+ ns/)
    expect(stderr).toContain('the computer was busy, so the times of same')
  })

  test('a heap that is too small is told a size that works', () => {
    const args = ['compare', '-', '--scheme', 'fast', '--memory']
    const { status, stderr } = mem([...args, '1M'], { input: holding(3, 1e6) })
    expect(status).toBe(1)
    expect(mem([...args, /--memory (\w+)/.exec(stderr)[1]], { input: holding(3, 1e6) }).status).toBe(0)
  })

  test('a scheme that corrupts bytes, or throws, fails by name', () => {
    const throwing = OVERLAPPING.replace('() => 64', '() => { throw new Error("oops") }')
    const cwd = folderWith({ 'same.mjs': OVERLAPPING, 'throws.mjs': throwing, t: SMALL })
    const run = (module) => mem(['compare', 't', '--scheme', module], { cwd })
    expect(run('same.mjs')).toMatchObject({ status: 1, stderr: expect.stringMatching(/same on t: \d+ corrupt bytes/) })
    expect(run('throws.mjs')).toMatchObject({ status: 1, stderr: expect.stringMatching(/oops \(at .*throws\.mjs:2/) })
  })
})

describe('mem pages', () => {
  test('gives the recorded faults and write-backs of the bundled trace', () => {
    const rows = json(['pages', '--frames', '16,8', '--policy', 'lru', '--policy', 'fifo'])
    const sort = { trace: 'sort', references: 120_001 }
    expect(rows).toEqual([
      { ...sort, policy: 'lru', frames: 16, faults: 4765, writebacks: 516 },
      { ...sort, policy: 'lru', frames: 8, faults: 9002, writebacks: 799 },
      { ...sort, policy: 'fifo', frames: 16, faults: 7424, writebacks: 1183 },
      { ...sort, policy: 'fifo', frames: 8, faults: 10_954, writebacks: 1945 },
    ])
  })

  test("shows Belady's anomaly, and the distance to opt though opt is not asked for", () => {
    const { stdout } = mem(['pages', '-', '--frames', '3,4', '--policy', 'fifo'], { input: BELADY })
    expect(stdout).toMatch(/^fifo +25\.00% \(16\.67\) +16\.67% \(33\.33\)$/m)
    expect(stdout).toMatch(/^fifo +9 +10$/m)
  })

  test("--steps prints the textbook's table, in parts that fit", () => {
    const args = ['pages', '7,0,1,2,0,3,0,4,2,3,0,3,2,1,2,0,1,7,0,1', '--frames', '3', '--policy', 'lru', '--steps']
    expect(mem(args, { env: { COLUMNS: '40' } }).stdout).toContain(`lru with 3 frames: 12 faults
reference  7  0  1  2  0  3  0  4  2  3
frame 1    7  7  7  2  2  2  2  4  4  4
frame 2       0  0  0  0  0  0  0  0  3
frame 3          1  1  1  3  3  3  2  2
fault      F  F  F  F     F     F  F  F
evicted             7     1     2  3  0

reference  0  3  2  1  2  0  1  7  0  1
`)
  })

  test('--steps gives JSON and CSV too, and refuses a table that no one could read', () => {
    const args = ['pages', 'A', 'B', 'B', '--frames', '1', '--policy', 'fifo', '--steps']
    expect(json(args)[0].steps[1]).toEqual({
      page: 'B',
      write: false,
      frame: 1,
      fault: true,
      evicted: 'A',
      writeback: false,
    })
    expect(mem([...args, '--csv']).stdout.split('\n')[3]).toBe('string,fifo,1,B,false,1,false,,false')
    expect(mem(['pages', '--steps'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('at most 250,000 cells'),
    })
  })

  test('--frames takes ranges', () => {
    const rows = json(['pages', '-', '--frames', '1-4,5', '--policy', 'fifo'], { input: BELADY })
    expect(rows.map(({ frames, faults }) => `${frames}:${faults}`).join(' ')).toBe('1:12 2:12 3:9 4:10 5:5')
  })

  test.each([
    ['decimal-addresses.txt --addresses --page-size 256', 4, 2],
    ['hex-addresses.txt --no-addresses', 3, 3],
    ['mode-first.txt --base hex --page-size 1K', 4, 2],
    ['blocks.csv --column block', 4, 3],
    ['textbook-wrapped.txt --format arc', 7, 4],
  ])('reads %s', (line, references, faults) => {
    const cwd = `${ROOT}packages/harness/test/fixtures/traces/pages`
    expect(json(['pages', ...line.split(' '), '--frames', '2', '--policy', 'lru'], { cwd })).toMatchObject([
      { references, faults },
    ])
  })

  test('takes a bundled trace by its name, unless a file has that name', () => {
    const rows = json(['pages', 'gcc', 'sort', '--frames', '9999', '--policy', 'fifo'], {
      cwd: folderWith({ sort: '1 2 1' }),
    })
    expect(rows.map(({ trace, faults }) => [trace, faults])).toEqual([
      ['gcc', 4302],
      ['sort', 2],
    ])
  })

  test('prints CSV', () => {
    const { stdout } = mem(['pages', '-', '--frames', '3', '--policy', 'opt', '--csv'], { input: BELADY })
    expect(stdout).toBe('trace,policy,frames,references,faults,writebacks\nstdin,opt,3,12,7,0\n')
  })

  test('--page-size decides which addresses share a page', () => {
    const faults = (size) =>
      json(['pages', '-', '--policy', 'lru', '--page-size', size], { input: '0 R\n1000 R' })[0].faults
    expect([faults('4K'), faults('8K')]).toEqual([2, 1])
  })

  test("runs a user's policy beside all of ours", () => {
    const run = (policy) => json(['pages', '-', '--frames', '3', '--policy', policy], { input: BELADY })
    const rows = run(`all,${example('eviction')}`)
    expect(rows.slice(0, -1)).toEqual(run('all'))
    expect(rows.at(-1).faults).toBeGreaterThanOrEqual(7)
  })

  test('tells an allocation trace which command reads it', () => {
    expect(mem(['pages', '-'], { input: SMALL })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('mem replay'),
    })
  })
})

describe('mem scenarios', () => {
  test('runs memgrind on compact', () => {
    const rows = json(['scenarios', '--preset', 'compact'])
    expect(rows).toHaveLength(6)
    for (const row of rows) {
      expect(row).toEqual({ preset: 'compact', name: expect.any(String), passed: true, detail: expect.any(String) })
    }
  })

  test('prints what was expected and observed, within the width of the terminal', () => {
    const { status, stdout } = mem(['scenarios', '--preset', 'paged', '--only', '3'], { env: { COLUMNS: '40' } })
    expect(status).toBe(0)
    expect(stdout).toMatch(/expected +894[\s\S]*observed +894[\s\S]*2 of 2 scenarios passed/)
    expect(stdout.split('\n').filter((line) => line.length > 40)).toEqual([])
  })
})

describe("a user's own parts", () => {
  test('mem check passes one of each kind', () => {
    const kinds = ['scheme', 'eviction', 'store', 'scheduling']
    const rows = json(['check', ...kinds.map(example), '--runs', '5'])
    expect(rows.map(({ kind, passed }) => [kind, passed])).toEqual(kinds.map((kind) => [kind, true]))
  })

  test('mem check fails a broken one, and shows the calls', () => {
    const { status, stdout } = mem(['check', './same.mjs'], { cwd: folderWith({ 'same.mjs': OVERLAPPING }) })
    expect([status, stdout]).toEqual([1, expect.stringMatching(/FAILED.*same[\s\S]*heap\.\w+\(/)])
  })

  test.each([
    ['--scheme', 'scheme'],
    ['--policy', 'eviction'],
    ['--scheduling', 'scheduling'],
  ])('mem replay %s runs on it', (flag, kind) => {
    const spy = `import part from ${JSON.stringify(new URL(`../../../examples/components/${kind}.mjs`, import.meta.url))}
      let calls = 0
      const counting = (made) => new Proxy(made, { get: (_, key) => (calls++, made[key]?.bind?.(made) ?? made[key]) })
      process.on('exit', () => console.error(calls))
      export default { ...part, create: (...args) => counting(part.create(...args)) }`
    const cwd = folderWith({ 'mine.mjs': spy, t: holding(100, 10_000) })
    const { status, stderr } = mem(['replay', 't', 't', '--memory', '1M', flag, './mine.mjs'], { cwd })
    expect(status).toBe(0)
    expect(Number(stderr)).toBeGreaterThan(100)
  })

  test.each([
    ['missing.mjs', 'no such file'],
    ['syntax.mjs', 'cannot be loaded'],
    ['nothing.mjs', 'exports no part'],
    [example('eviction'), 'exports no heap scheme, but the eviction policy'],
  ])('--scheme %s is bad usage', (module, cause) => {
    const cwd = folderWith({ 'syntax.mjs': 'export default {', 'nothing.mjs': 'export const one = 1' })
    const { status, stderr } = mem(['compare', '--scheme', module], { cwd })
    expect([status, stderr]).toEqual([2, expect.stringContaining(`${module}: ${cause}`)])
  })
})
