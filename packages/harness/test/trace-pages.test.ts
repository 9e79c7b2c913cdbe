/** What students and cache researchers bring: reference strings, addresses and tables. */
import { describe, expect, test } from 'vitest'
import { createPageSimulator, pagePolicies, parseTrace } from '../src/index.ts'
import { bundledTraces, readTraceFile } from '../src/node.ts'
import { entries, fixture } from './traces.ts'

const read = (text, options = {}) => parseTrace(text, { name: 'x', kind: 'pages', ...options })
const pagesOf = (text, options) => entries(read(text, options)).join(' ')
const faults = (trace, policy, frames) => createPageSimulator(trace).run(pagePolicies[policy], frames).faults

describe('a reference string', () => {
  test("has the textbook's faults", () => {
    const trace = read(fixture('pages/textbook.txt'))
    expect(['fifo', 'lru', 'opt'].map((policy) => faults(trace, policy, 3))).toEqual([15, 12, 9])
    expect(trace.warnings).toEqual([])
  })

  test.each([
    '7 0 1 2 0',
    '7, 0, 1, 2, 0.',
    '7,0,1,\n2,0',
    '7; 0; 1; 2; 0',
    '7 ; 0 ; 1 ; 2 ; 0 # five',
    '[7, 0, 1, 2, 0]',
    '{7,0,1,2,0}',
    '"7","0","1","2","0"',
    '7 → 0 → 1 -> 2 -> 0',
    '7\t0\t1\t2\t0',
    'Reference string: 7, 0, 1, 2, 0',
    'Problem 3\nFrames: 3\nPages: 7 0 1 2 0',
  ])('may be written %j', (text) => expect(pagesOf(text)).toBe('7 0 1 2 0'))

  test('may be of letters', () => {
    expect(read('A B c, a')).toMatchObject({ format: 'letters', pages: Float64Array.of(65, 66, 67, 65) })
  })

  test.each([fixture('pages/textbook-wrapped.txt'), '7 0 1 2', '1 2 0 3\n4 1 0 2'])(
    "with four numbers a line is not taken for ARC's format, and is told how to choose: %j",
    (text) => {
      expect(pagesOf(text)).toBe(text.trim().replaceAll('\n', ' '))
      expect(read(text).warnings).toEqual([expect.stringContaining('--format arc')])
      expect(read(text, { format: 'numbers' }).warnings).toEqual([])
    },
  )

  test("format settles ARC's too", () => {
    expect(pagesOf('1 2 3 4', { format: 'arc' })).toBe('1 2')
    expect(pagesOf('1 2 0 0', { format: 'numbers' })).toBe('1 2 0 0')
  })

  test.each([
    ['1,024\n2,048\n512', 'one number or several'],
    [Array.from({ length: 40 }, (_, time) => `${time} 7`).join('\n'), '--column'],
  ])('is not guessed where it may be something else: case %#', (text, advice) => {
    expect(() => read(text)).toThrow(
      expect.objectContaining({ code: 'AMBIGUOUS', message: expect.stringContaining(advice) }),
    )
    expect(read(text, { format: 'numbers' }).pages.length).toBeGreaterThan(4)
  })

  test.each(['1\n2\n3\n1e3', '1\n2\n3\n0x10', '1\n2.5\n3', '1\n-2\n3'])('with a slip, %j, is refused', (text) => {
    expect(() => read(text)).toThrow(/^x:[24]: /)
  })
})

describe('addresses', () => {
  test.each([
    [fixture('pages/decimal-addresses.txt'), { addresses: true, pageSize: 256 }, '0 1 0 1'],
    [fixture('pages/hex-addresses.txt'), {}, '1 2 1'],
    [fixture('pages/hex-addresses.txt'), { addresses: false }, '4096 8192 4100'],
    [fixture('pages/pinatrace.txt'), {}, `${0x7ffc00001}w ${0x7ffc00002} ${0x7ffc00001}`],
    [fixture('pages/mode-first.txt'), { base: 10 }, '1 2 1 1w'],
    [fixture('pages/mode-first.txt'), { base: 16 }, '4 8 4 4w'],
    ['0100, 0432, 0101, 0612', { addresses: true, pageSize: 100 }, '1 4 1 6'],
    ['18446744073709551615', { addresses: true, pageSize: 1e6 }, '18446744073709'],
    ['0000a000\n00002000\n0000b004', {}, '10 2 11'],
    ['R 0x1000 8\nW 0x2000 4', {}, '1 2w'],
    ['read,a000\nwrite,2000', {}, '10 2w'],
    ['R 17\nW 3', { addresses: false }, '17 3w'],
  ])('%j with %j are the pages %s', (text, options, expected) => {
    expect([pagesOf(text, options), read(text, options).warnings]).toEqual([expected, []])
  })

  test.each([
    [fixture('pages/mode-first.txt'), '1 2 1 1w', /read as decimal: --base 16/],
    ['1000 R\n2000 W', '1 2w', /read as hexadecimal: --base 10/],
  ])('whose base is open are told which was taken: %j', (text, expected, warning) => {
    expect([pagesOf(text), read(text).warnings]).toEqual([expected, [expect.stringMatching(warning)]])
  })
})

describe('a table', () => {
  const BLOCKS = fixture('pages/blocks.csv')

  test.each([
    ['as it is', BLOCKS],
    ['semicolons', `sep=;\n${BLOCKS.replaceAll(',', ';')}`],
    ['tabs and an empty first cell', BLOCKS.replaceAll(',', '\t').replace('11', '')],
    ['spaces', BLOCKS.replaceAll(',', '   ')],
    ['quotes', BLOCKS.replace(/\w+/g, '"$&"')],
    ['a quoted delimiter and line break', BLOCKS.replace('11', '"1,""1""\n1"')],
    ['titles and empty rows', `Blocks of May,,,\n,,,\n${BLOCKS},,,\n`],
    ['its header as a comment, in capitals', `# ${BLOCKS.toUpperCase()}`],
    ['its header again', BLOCKS.replace('12,', 'time,op,size,block\n12,')],
    ['rows of units and totals', `${BLOCKS.replace('10,', 's,,bytes,-\n10,')}Total,,16384,31\n`],
    ["a spreadsheet's error in another column", BLOCKS.replace('10,', '#N/A,')],
    ['a cut last line', `${BLOCKS}14,re`],
  ])('is read by the name of a column, with %s', (_, text) =>
    expect(pagesOf(text, { column: 'block' })).toBe('7 9w 7 8'),
  )

  test('is read by the number of a column, with or without a header', () => {
    for (const text of [BLOCKS, BLOCKS.replace(/.*\n/, '')]) {
      for (const column of [4, '4']) expect(pagesOf(text, { column })).toBe('7 9w 7 8')
    }
  })

  test.each([
    [BLOCKS, undefined, '--column, from "time", "op", "size", "block"'],
    [BLOCKS, 'blok', 'no column "blok": choose the column of the pages with --column, from "time"'],
    [BLOCKS, 5, 'no column "5"'],
    ['time,page\n1,7\n2,9\n', undefined, 'from "time", "page"'],
    ['10,hm,Read,7\n11,hm,Write,9\n', undefined, 'from 1 ("10"), 2 ("hm"), 3 ("Read"), 4 ("7")'],
    [`${BLOCKS}14,read,4096,n/a\n`, 'block', 'x:6: expected a page number'],
    [`${BLOCKS}14,read,4,096,7\n`, 'block', 'x:6: expected 4 cells, found 5'],
    [`${BLOCKS}14,read,4096,1.2E+15\n`, 'block', 'x:6: "1.2E+15" has been rounded'],
    [`${BLOCKS}14,"read,4096,7\n`, 'block', 'a quote is never closed'],
  ])('says what is wrong: case %#', (text, column, cause) => expect(() => read(text, { column })).toThrow(cause))

  test('may hold keys, addresses, or numbers as a spreadsheet shows them', () => {
    expect(pagesOf('key,op\nab,get\ncd,set\nab,get\n', { column: 'key' })).toBe('0 1w 0')
    expect(pagesOf('t,id\n1,18446744073709551615\n2,18446744073709551614\n', { column: 'id' })).toBe('0 1')
    expect(pagesOf('t,at\n1,8192\n2,4100\n', { column: 'at', addresses: true })).toBe('2 1')
    expect(pagesOf('t,page\n1,"1,024"\n2,7.0\n', { column: 'page' })).toBe('1024 7')
  })
})

describe('the steps of a simulation', () => {
  test("are the textbook's for fifo", () => {
    const frames = []
    const columns = []
    for (const { page, frame, fault } of createPageSimulator(read(fixture('pages/textbook.txt'))).steps(
      pagePolicies.fifo,
      3,
    )) {
      frames[frame] = page
      if (fault) columns.push(frames.join(''))
    }
    expect(columns.join(' ')).toBe('7 70 701 201 231 230 430 420 423 023 013 012 712 702 701')
  })

  test.each(Object.keys(pagePolicies))('add up to the counts of %s, on the bundled trace of gcc', async (name) => {
    const { pages, writes } = await gcc
    const simulator = createPageSimulator({ pages: pages.subarray(0, 20_000), writes: writes.subarray(0, 20_000) })
    const steps = [...simulator.steps(pagePolicies[name], 200)]
    const counted = (field) => steps.filter((step) => step[field]).length
    expect(simulator.run(pagePolicies[name], 200)).toEqual({
      references: steps.length,
      faults: counted('fault'),
      writebacks: counted('writeback'),
    })
  })

  const gcc = readTraceFile(bundledTraces('pages')[1], { kind: 'pages' })

  test('that trace has thousands of pages', async () => {
    expect(createPageSimulator(await gcc).distinctPages).toBeGreaterThan(4000)
  })
})
