import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { folderWith, holding, json, mem, ROOT, SMALL } from './mem.ts'

const FIXTURES = `${ROOT}packages/harness/test/fixtures/traces`

describe('with no argument', () => {
  test('the bundled traces go to swap and back with no corrupt byte', () => {
    const report = json(['replay'])
    const intact = { liveBytesAtEnd: 0, failedAllocations: 0, corruptBytes: 0 }
    expect(report.threads).toEqual([
      { trace: 'sqlite', ops: 120_000, peakLiveBytes: 2_245_111, ...intact },
      { trace: 'jq', ops: 120_001, peakLiveBytes: 3_571_422, ...intact },
      { trace: 'python', ops: 111_318, peakLiveBytes: 2_608_329, ...intact },
      { trace: 'cc1', ops: 68_821, peakLiveBytes: 2_919_886, ...intact },
    ])
    expect(Object.keys(report)).toEqual(['ok', 'threads', 'faults', 'swapIns', 'swapOuts', 'switches'])
    expect(report.ok).toBe(true)
    expect(Math.min(report.faults, report.swapIns, report.swapOuts, report.switches)).toBeGreaterThan(0)
  })

  test('a person sees a verdict for each thread, who holds memory, and the totals', () => {
    const { status, stdout } = mem(['replay'])
    expect(status).toBe(0)
    expect(stdout).toMatch(/^A +sqlite +120,000 +2\.14 MiB +0 B +ok/m)
    const map = /^memory {2}(\S{64})\n {8}(\S{64})\nswap {4}(\S{64})$/m.exec(stdout)
    for (const letter of 'ABCD') expect(map[1] + map[2]).toContain(letter)
    expect(map[3]).toMatch(/[A-D]/)
    expect(stdout).toMatch(/page faults +[\d,]+\nwritten to swap .*\nread from swap .*\nthread switches .*\ntime /)
  })
})

test('reads files, gzip, folders and standard input, in the order given', () => {
  const cwd = folderWith({ 'z.rep': SMALL, 'dir/b.gz': gzipSync('a 0 2'), 'dir/a': 'a 0 1' })
  const { threads } = json(['replay', 'z.rep', '-', 'dir'], { cwd, input: gzipSync('a 0 3') })
  expect(threads.map(({ trace, peakLiveBytes }) => [trace.replace('\\', '/'), peakLiveBytes])).toEqual([
    ['z.rep', 896],
    ['stdin', 3],
    ['dir/a', 1],
    ['dir/b.gz', 2],
  ])
})

test('warnings go to standard error, and leave the JSON and the status alone', () => {
  const { status, stdout, stderr } = mem(['replay', 'size-omitted.rep', 'cpp.mtrace', '--json'], { cwd: FIXTURES })
  expect(status).toBe(0)
  expect(JSON.parse(stdout).threads).toMatchObject([{ liveBytesAtEnd: 200 }, { peakLiveBytes: 7085 }])
  expect(stderr).toMatch(/^warning: size-omitted\.rep:6: .*\nwarning: cpp\.mtrace:145: .*\n$/)
})

test('a page trace is refused by name, and skipped with a warning in a folder', () => {
  const cwd = folderWith({ 'mixed/refs': '1\n2\n', 'mixed/calls': SMALL })
  expect(mem(['replay', 'mixed/refs'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('mem pages'),
  })
  expect(mem(['replay', 'mixed'], { cwd })).toMatchObject({ status: 0, stderr: expect.stringContaining('skipped') })
})

test.each(['paged', 'contiguous', 'blocks', 'compact', 'posix'])(
  'replays a valgrind log twice over on the %s preset',
  (preset) => {
    const { status, stdout } = mem(['replay', 'cpp.valgrind.log', 'cpp.valgrind.log', '--preset', preset], {
      cwd: FIXTURES,
    })
    expect(status).toBe(0)
    expect(stdout).toContain(`the ${preset} machine`)
    expect(stdout.match(/ 50 B +ok/g)).toHaveLength(2)
  },
)

test('--memory takes every spelling of a size', () => {
  const run = (size) => json(['replay', '-', '--memory', size], { input: holding(200, 10_000) })
  const expected = run('1048576')
  expect(expected.swapIns).toBeGreaterThan(0)
  for (const size of ['1M', '1mb', '1MiB', '1024K']) expect(run(size)).toEqual(expected)
})

test('more traces than a preset has threads is bad usage', () => {
  const cwd = folderWith({ t: SMALL })
  const { status, stderr } = mem(['replay', '--preset', 'paged', ...Array(32).fill('t')], { cwd })
  expect([status, stderr]).toEqual([2, expect.stringContaining('at most 31 traces')])
})

describe('a trace that does not fit', () => {
  test.each([
    ['standard', 30, '--swap'],
    ['compact', 12, '--memory'],
    ['paged', 9, '--memory'],
  ])('on %s, %i MB are told to raise %s, and then fit', (preset, megabytes, flag) => {
    const args = ['replay', '-', '--preset', preset]
    const input = holding(megabytes, 1_000_000)
    const { status, stdout, stderr } = mem(args, { input })
    expect([status, stdout]).toEqual([1, expect.stringContaining('failed allocation')])
    const advice = /run again with (.*)/.exec(stderr)[1].split(' ')
    expect(advice[0]).toBe(flag)
    expect(json([...args, ...advice], { input }).ok).toBe(true)
  })

  test('a block of 40 GB fails once, and is told that no flag helps', () => {
    const { status, stdout, stderr } = mem(['replay', 'too-large.rep', '--json'], { cwd: FIXTURES })
    expect(status).toBe(1)
    expect(JSON.parse(stdout)).toMatchObject({ ok: false, threads: [{ ops: 4, failedAllocations: 1 }] })
    expect(stderr).toMatch(/too-large\.rep:6: .*\nhint: .*no --memory or --swap helps/)
  })
})
