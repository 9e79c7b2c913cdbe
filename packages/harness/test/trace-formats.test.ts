import { describe, expect, test } from 'vitest'
import { parseTrace } from '../src/index.ts'
import { bundledTraces, readTraceFile } from '../src/node.ts'
import { readSort } from './pages/references.ts'
import { entries, fixture, SAMPLES } from './traces.ts'

const read = (name) => parseTrace(fixture(name), { name })

describe('allocation traces', () => {
  test.each([
    // file, ops, peak, live at the end, warnings
    ['classic.rep', 7, 896, 0, 0],
    ['weight-first-crlf.rep', 7, 896, 0, 0],
    ['two-line-header.rep', 7, 896, 0, 0],
    ['headerless.script', 7, 896, 0, 0],
    ['corners.rep', 9, 1050, 1050, 0],
    ['size-omitted.rep', 4, 300, 200, 1],
    ['more-ops-than-header.rep', 3, 30, 20, 1],
    ['too-large.rep', 4, 64, 0, 1],
    ['cpp.mtrace', 175, 7085, 50, 1],
    ['memalign.valgrind-3.23.log', 7, 73_704, 0, 0],
    ['memalign.valgrind-3.27.log', 7, 73_704, 0, 0],
    ['posix.valgrind-3.27.log', 7, 73_704, 0, 0],
    ['realloc.valgrind-3.27.log', 8, 72_904, 0, 0],
    ['cut-short.mtrace', 3, 201, 100, 1],
    ['garbled-line.valgrind.log', 2, 16, 0, 1],
    ['app.ltrace', 2, 16, 0, 0],
  ])('%s has %i ops, a peak of %i and %i bytes live at the end', (name, ...expected) => {
    const { ops, peakLiveBytes, liveBytesAtEnd, warnings } = read(name)
    expect([ops.length, peakLiveBytes, liveBytesAtEnd, warnings.length]).toEqual(expected)
  })

  test('the bundled traces agree with their own headers', async () => {
    const traces = await Promise.all(bundledTraces().map((path) => readTraceFile(path)))
    expect(traces.map((trace) => [trace.ops.length, trace.peakLiveBytes, trace.liveBytesAtEnd])).toEqual([
      [120_000, 2_245_111, 0],
      [120_001, 3_571_422, 0],
      [111_318, 2_608_329, 0],
      [68_821, 2_919_886, 0],
    ])
  })

  test('corner cases become plain calls on dense ids', () => {
    expect(entries(read('corners.rep')).join(', ')).toBe(
      'f 0, a 1 100, a 2 0, a 3 300, f 3, a 3 50, f 1, a 1 1000, f 2',
    )
  })

  test('ids that differ only past 2^53 are different blocks', () => {
    const trace = parseTrace('a 18446744073709551614 1\na 18446744073709551615 2\nf 0xfffffffffffffffe')
    expect([trace.liveBytesAtEnd, trace.warnings]).toEqual([2, []])
  })

  test('a double free, and an id allocated twice, are warned of with their lines', () => {
    const trace = parseTrace('a 1 10\nf 1\nf 1\nf 9\na 2 5\na 2 7\nf 2', { name: 'x' })
    expect(trace.liveBytesAtEnd).toBe(5)
    expect(trace.warnings).toEqual([
      expect.stringMatching(/^x:3: frees a block that is not live.*1 more/),
      expect.stringMatching(/^x:6: allocates a block that is live/),
    ])
  })

  test('an mtrace realloc follows its block to a new address, and one that failed is left out', () => {
    const log = '= Start\n@ /my dir #1/a:[0x1] + 0x10 0x8\n< 0x10\n> 0x20 0x40\n! 0x20 0xfffffffffff\n- 0x20\n= End'
    expect(entries(parseTrace(log))).toEqual(['a 1 8', 'r 1 64', 'f 1'])
  })
})

describe('valgrind logs', () => {
  test.each(['cpp.valgrind.log', 'cpp-timestamps.valgrind.log', 'bc.valgrind.log', 'edges.valgrind.log'])(
    '%s leaves the bytes and blocks that its own summary states',
    (name) => {
      const stated = /in use at exit: ([\d,]+) bytes in (\d+) blocks/.exec(fixture(name))
      const { ops, ids, liveBytesAtEnd } = read(name)
      const blocks = ops.reduce((live, op, index) => live + (op === 0) - (op === 2 && ids[index] !== 0), 0)
      expect([liveBytesAtEnd, blocks]).toEqual([Number(stated[1].replace(',', '')), Number(stated[2])])
    },
  )

  test('keeps alignments, and tells of the failed call and the output that it skips', () => {
    const trace = read('cpp.valgrind.log')
    expect(entries(trace).filter((entry) => entry.includes('aligned'))).toEqual([
      expect.stringMatching(/300 aligned 64$/),
      expect.stringMatching(/1000 aligned 256$/),
    ])
    expect(trace.warnings).toEqual([
      expect.stringMatching(/:148: this call failed/),
      expect.stringMatching(/:150: .*output/),
    ])
  })

  test('reads the spellings of later versions', () => {
    const calls = [
      '_ZnwmSt11align_val_t(size 40, al 32) = 0x100',
      'memalign(alignment 64, size 8) = 0x200',
      'realloc(0x200,0) = 0x0',
      '_ZdlPvmSt11align_val_t(0x100)',
    ]
    const trace = parseTrace(calls.map((call) => `--1-- ${call}`).join('\n'))
    expect(entries(trace)).toEqual(['a 1 40 aligned 32', 'a 2 8 aligned 64', 'f 2', 'f 1'])
  })

  test('keeps apart processes that use the same address', () => {
    const trace = parseTrace('--1-- malloc(5) = 0x10\n--2-- malloc(7) = 0x10\n--1-- free(0x10)')
    expect([trace.liveBytesAtEnd, trace.warnings]).toEqual([7, [expect.stringContaining('another process')]])
  })

  test('finds the calls among output that looks like another format, or like a comment', () => {
    const trace = parseTrace(`==1== Memcheck\n${'42\n'.repeat(2000)}# --1-- malloc(5) = 0x10`)
    expect(entries(trace)).toEqual(['a 1 5'])
  })

  test('warns of an unknown call, and of a summary that the calls do not explain', () => {
    const { warnings } = parseTrace('--1-- malloc(5) = 0x10\n--1-- oddalloc(9) = 0x20\n==1==  in use at exit: 14 bytes')
    expect(warnings).toEqual([expect.stringMatching(/:2: .*oddalloc/), expect.stringMatching(/:3: 14 bytes.*leave 5/)])
  })
})

describe('page traces', () => {
  test.each([
    ['numbers', ['5', '6', '5']],
    ['arc', ['10', '11', '12', '7']],
    ['rw', ['16410', '33550335w']],
    ['lackey', ['16410', '16411', '33550335w', '16410w']],
  ])('reads the %s format', (format, expected) => {
    const trace = parseTrace(SAMPLES[format])
    expect([trace.format, entries(trace), trace.warnings]).toEqual([format, expected, []])
  })

  test('divides addresses by the page size exactly, up to 64 bits', () => {
    expect(entries(parseTrace('0x1fff R\n2000 w', { pageSize: 8192 }))).toEqual(['0', '1w'])
    expect(entries(parseTrace('ffffffffffffefff R\nfffffffffffff000 R'))).toEqual([`${2 ** 52 - 2}`, `${2 ** 52 - 1}`])
  })

  test("finds a lackey access behind the program's output, and none in a comment", () => {
    const trace = parseTrace('I  00001000,3\nName?  S 00002000,8\n# I  00003000,1')
    expect(entries(trace)).toEqual(['1', '2w'])
  })

  test('the lackey log of sort holds the references of the bundled trace', async () => {
    const expected = entries(await readTraceFile(bundledTraces('pages')[0]))
    expect(expected).toHaveLength(120_001)
    expect(entries(await readSort('lackey')).join()).toBe(expected.join())
  })
})

describe('a trace that cannot be read', () => {
  test.each([
    ['a 0 10\nx 1 10', 2, 'expected "a ID SIZE"'],
    ['x 1 10\na 0 10', 1, 'expected "a ID SIZE"'],
    ['a 0 -5', 1, 'a size is a whole number'],
    ['a 0 1.5', 1, 'a size is a whole number'],
    ['a 0 1,024', 1, 'a size is a whole number'],
    ['a one 10\na 1 10', 1, 'an id is a whole number'],
    ['a -1 10', 1, 'an id is a whole number'],
    ['a 18446744073709551616 1', 1, 'an id is a whole number'],
    ['a 0', 1, 'the size is missing'],
    ['a 0 1\nf 0 1', 2, 'with no size'],
    ['a 0 1\n\n# note\n7', 4, 'found "7"'],
    ['0\n1\n1\n0\nb 0 1', 5, 'found "b 0 1"'],
    ['a 0 1\nand some words\na 1 1', 2, 'found "and some words"'],
    ['--1-- malloc(five) = 0x10', 1, 'cannot read the arguments'],
    ['--1-- malloc(5) = here', 1, 'is an address'],
    ['= Start\n+ 0x10', 2, 'expected an mtrace line'],
    ['hello', 1, 'not a known trace format'],
  ])('as allocations, %j is refused at line %i', (text, line, cause) => {
    const message = expect.stringContaining(cause)
    expect(() => parseTrace(text, { name: 'x', kind: 'allocations' })).toThrow(
      expect.objectContaining({ name: 'TraceError', code: 'MALFORMED', trace: 'x', line, message }),
    )
  })

  test.each([
    ['1\n2\n-3', 3],
    ['1\n2\nthree', 3],
    ['1\n9007199254740992', 2],
    ['1 1 0 0\n1 1\n', 2],
    ['9007199254740991 2 0 0', 1],
    ['10 R\n20 X', 2],
    ['bfff X\n20 R', 1],
    ['10000000000000000 R', 1],
  ])('as pages, %j is refused at line %i', (text, line) => {
    expect(() => parseTrace(text, { name: 'x', kind: 'pages' })).toThrow(new RegExp(`^x:${line}: `))
  })

  test.each(Object.keys(SAMPLES))('a %s trace of the wrong kind is told which command reads it', (format) => {
    const [kind, command] =
      parseTrace(SAMPLES[format]).kind === 'pages' ? ['allocations', 'pages'] : ['pages', 'replay']
    expect(() => parseTrace(SAMPLES[format], { kind })).toThrow(`\`mem ${command}\` reads it`)
  })

  test('an empty one is refused, and a valgrind log with no calls is told the flag', () => {
    expect(() => parseTrace('\n# nothing\n')).toThrow('empty')
    expect(() => parseTrace('==1== Memcheck')).toThrow('--trace-malloc=yes')
    expect(() => parseTrace('==1== Lackey, an example Valgrind tool')).toThrow('--trace-mem=yes')
  })

  test.each([
    { pagesize: 1 },
    { format: 'xml' },
    { column: 0 },
    { column: 'a', format: 'arc' },
    { base: 8 },
    { pageSize: 3000 },
    { pageSize: '4096' },
    { kind: 'page' },
    { limit: 0 },
  ])('the option %j is refused by name', (options) =>
    expect(() => parseTrace('1', options)).toThrow(Object.keys(options)[0]),
  )
})
