/** The logs of valgrind and ltrace, and what is done with a log that is cut or damaged. */
import { readdirSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { parseTrace } from '../src/index.ts'
import { entries, FIXTURES, fixture, SAMPLES } from './traces.ts'

const logOf = (...calls) => calls.map((call) => `--1-- ${call}\n`).join('')

describe('one program that makes every kind of call', () => {
  /** What calls.cpp asks for, in order: a size, or a size and an alignment. */
  const REQUESTS =
    '10 21 11 12 13 100 200 40 80 3 1000/128 2000/256 14 15 3072/512 1024/512 70/32 16 90/64 180 ' +
    '4 20 8 17 128/64 256/64 128/64 320/32 40/16 50/64 7 64/64'
  const logs = readdirSync(`${FIXTURES}calls`).filter((name) => name !== 'calls.cpp')

  test.each(logs)('gives the same requests in %s, and leaves three blocks', (name) => {
    const trace = parseTrace(fixture(`calls/${name}`))
    const requests = entries(trace)
      .filter((entry) => entry[0] !== 'f')
      .map((entry) => entry.replace(/^\w \d+ /, '').replace(' aligned ', '/'))
    // Valgrind also sees the C++ library's own block.
    expect(requests.join(' ')).toBe(name.startsWith('valgrind') ? `72704 ${REQUESTS}` : REQUESTS)
    expect(trace.liveBytesAtEnd).toBe(50 + 7 + 64)
    expect(trace.warnings).toEqual([expect.stringContaining('this call failed when it was recorded')])
  })
})

describe('valgrind', () => {
  test.each([
    [['aligned_alloc(64, 128) = 0x40', 'free_aligned_sized(0x40, 128, 64)'], 'a 1 128 aligned 64, f 1'],
    [['aligned_alloc(al 64, size 128)malloc(5) = 0x10', 'free_sized(0x40)'], 'a 1 128 aligned 64, a 2 5, f 1'],
    [['_ZnwjSt11align_val_t(8, 32) = 0x20', '_ZdlPvj(0x20, 8)'], 'a 1 8 aligned 32, f 1'],
    [['malloc(1) = 0x10', 'reallocf(0x10,9) = 0x20', ' = 0x20', 'cfree(0x20)'], 'a 1 1, r 1 9, f 1'],
    [['malloc(1)malloc(2) = 0x10', ' = 0x20', 'free(0x20)'], 'a 1 2, a 2 1, f 2'],
    [['malloc_zone_malloc(0x99, 6) = 0x10', 'zone_realloc(0x99,0x10,7) = 0x20'], 'a 1 6, r 1 7'],
    [['zone_calloc(0x99, 2,3) = 0x10', 'malloc_zone_free(0x99, 0x10)'], 'a 1 6, f 1'],
    [
      ['zone_memalign(0x99, 32, 5) = 0x20', 'malloc_type_malloc(6, 0x1 (0, 0x2, 1, 0)) = 0x40'],
      'a 1 5 aligned 32, a 2 6',
    ],
  ])('reads %j', (calls, expected) => {
    const trace = parseTrace(logOf(...calls))
    expect([entries(trace).join(', '), trace.warnings]).toEqual([expected, []])
  })

  test('never multiplies arguments that it does not know', () => {
    const trace = parseTrace(logOf('malloc(5) = 0x10', 'malloc(64, 1000) = 0x20'))
    expect([trace.peakLiveBytes, trace.warnings[0]]).toEqual([5, expect.stringContaining('malloc(64, 1000)')])
  })

  test('tells of valloc, whose size is not in the log, and of a guess between blocks that have no address', () => {
    expect(parseTrace(logOf('malloc(5) = 0x10', ' = 0x1000')).warnings).toEqual([expect.stringContaining('valloc')])
    const trace = parseTrace(logOf('posix_memalign(al 16, size 5)', 'posix_memalign(al 256, size 7)', 'free(0x110)'))
    expect([trace.liveBytesAtEnd, trace.warnings]).toEqual([7, [expect.stringContaining('no addresses')]])
  })

  test('follows a process whose line another one broke into', () => {
    const trace = parseTrace('--7-- malloc(16)--8-- malloc(32) = 0x40\n = 0x80\n--7-- free(0x80)\n')
    expect([trace.peakLiveBytes, trace.liveBytesAtEnd]).toEqual([48, 32])
  })
})

test("ltrace's threads may give away a block before its free has returned", () => {
  const trace = parseTrace(`[pid 7] strlen("malloc(9) = 0x90") = 16
    [pid 7] malloc(8) = 0x10
    [pid 7] free(0x10 <unfinished ...>
    [pid 8] malloc(5) = 0x10
    [pid 7] <... free resumed> ) = <void>
    [pid 8] realloc(nil, 6) = 0x20
    [pid 8] --- SIGCHLD (Child exited) ---`)
  expect([entries(trace), trace.warnings]).toEqual([['a 1 8', 'f 1', 'a 1 5', 'a 2 6'], []])
})

describe.each([
  ['valgrind', '--7-- malloc(16) = 0x4A00040\n--7-- free(0x4A00040)\n', '--7-- free(0xIL))'],
  [
    'mtrace',
    '@ ./app:[0x11a6] + 0x55e5 0x64\n@ ./app:[0x11a6] - 0x55e5\n',
    '@ ./app:[0x11a6] + 0x5@ ./app:[0x1] - 0x10',
  ],
  ['ltrace', 'malloc(16) = 0x55a0\nfree(0x55a0) = <void>\n', 'malloc(1free(0x55a0) = <void>'],
  ['lackey', 'I  0401aba0,3\n S 0401b000,8\n', 'I  0401aba0 L 04'],
  ['pin', '0x400100: W 0x7ffc1008\n0x400104: R 0x7ffc2010\n', '0x4001x400104: R'],
])('a damaged %s log', (_, pair, garbled) => {
  const whole = entries(parseTrace(pair.repeat(100)))

  test('is read past a few bad lines, with one warning that quotes the first', () => {
    const trace = parseTrace(`${pair.repeat(25)}${garbled}\n`.repeat(4), { name: 'x' })
    expect(entries(trace)).toEqual(whole)
    expect(trace.warnings).toEqual([expect.stringMatching(/^x:51: skipped a damaged line.*3 more/)])
    expect(trace.warnings[0]).toContain(garbled)
  })

  test('is refused if much of it is bad', () => {
    expect(() => parseTrace(`${pair}${garbled}\n`.repeat(50), { name: 'x' })).toThrow(/^x:3: .*too many to skip/)
  })
})

test.each(['rep', 'valgrind', 'mtrace', 'ltrace', 'arc', 'rw', 'lackey', 'pin'])(
  'a %s trace that is cut anywhere in a line is read up to there',
  (format) => {
    const text = SAMPLES[format].repeat(SAMPLES[format].length < 1000 && format !== 'rep' ? 6 : 1)
    const whole = entries(parseTrace(text))
    const middle = Math.floor(text.length * 0.55)
    for (let end = middle; end < Math.min(text.length, middle + 150); end++) {
      const before = entries(parseTrace(text.slice(0, text.lastIndexOf('\n', end - 1))))
      expect(entries(parseTrace(text.slice(0, end))).slice(0, before.length)).toEqual(whole.slice(0, before.length))
    }
  },
)
