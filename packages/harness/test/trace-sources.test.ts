import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { gzipSync } from 'node:zlib'
import { afterAll, describe, expect, test } from 'vitest'
import { parseTrace, readTrace, traceLimits } from '../src/index.ts'
import { findTraceFiles, readTraceFile } from '../src/node.ts'
import { entries, inChunks, SAMPLES } from './traces.ts'

const folder = mkdtempSync(join(tmpdir(), 'mem-traces-'))
afterAll(() => rmSync(folder, { recursive: true }))

function saved(name, content) {
  writeFileSync(join(folder, name), content)
  return join(folder, name)
}

const utf16 = (text) => Buffer.from(text, 'utf16le')
const VARIANTS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 with no mark': utf16,
  tabs: (text) => text.replaceAll(' ', '\t'),
  'padded lines': (text) => text.replaceAll('\n', ' \n\t\n  '),
  capitals: (text) => text.toUpperCase(),
  'small letters': (text) => text.toLowerCase(),
  comments: (text) => `# made by me\n${text.replace('\n', '\n// more\n')}; the end`,
  'a title': (text) => `A trace of Zoë's run\n\n${text}`,
  'no last newline': (text) => text.trimEnd(),
  "DOS's end of file": (text) => `${text}\x1a`,
  gzip: gzipSync,
  'gzip of UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
}

describe.each(Object.keys(SAMPLES))('the %s format', (format) => {
  test.each(Object.keys(VARIANTS))('reads the same with %s, however it is cut into chunks', async (variant) => {
    const bytes = Buffer.from(VARIANTS[variant](SAMPLES[format]))
    const expected = entries(parseTrace(SAMPLES[format]))
    expect(entries(await readTrace(inChunks(bytes, bytes.length > 1000 ? 997 : 1)))).toEqual(expected)
    expect(entries(await readTraceFile(saved('variant', bytes)))).toEqual(expected)
  })
})

test('a title is warned of, and a comment may end a line', () => {
  const trace = parseTrace('op id size\na 0 8 # first\nf 0 // last', { name: 'x' })
  expect([entries(trace), trace.warnings]).toEqual([['a 1 8', 'f 1'], ['x:1: skipped as a title: "op id size"']])
})

test('a CRLF that falls between two chunks is one line end', async () => {
  await expect(readTrace(inChunks(Buffer.from('1\r\n2\r\nx\r\n'), 1))).rejects.toMatchObject({ line: 3 })
})

test('reads a string, an ArrayBuffer, a stream, and a File under its own name', async () => {
  const file = new File([gzipSync(SAMPLES.rep)], 'mine.rep.gz')
  for (const source of [SAMPLES.rep, await file.arrayBuffer(), file.stream(), file]) {
    expect((await readTrace(source)).peakLiveBytes).toBe(896)
  }
  expect((await readTrace(file)).name).toBe('mine.rep.gz')
  await expect(readTrace(7)).rejects.toThrow(TypeError)
})

test('reads gzip files that were joined end to end', async () => {
  const path = saved('joined.gz', Buffer.concat([gzipSync('1\n'), gzipSync('2\n')]))
  expect(entries(await readTraceFile(path))).toEqual(['1', '2'])
})

test('reads shared and resizable bytes', async () => {
  for (const bytes of [Buffer.from(SAMPLES.rep), gzipSync(SAMPLES.rep)]) {
    for (const buffer of [new SharedArrayBuffer(bytes.length), new ArrayBuffer(bytes.length, { maxByteLength: 999 })]) {
      new Uint8Array(buffer).set(bytes)
      for (const source of [buffer, new Uint8Array(buffer)]) expect((await readTrace(source)).peakLiveBytes).toBe(896)
    }
  }
})

test.each([
  ['cut short', gzipSync(SAMPLES.mtrace).subarray(0, -10), 'damaged or cut short'],
  ['packed twice', gzipSync(gzipSync('1')), 'compressed twice'],
  ['a zip', Buffer.from('PK\x03\x04rest'), 'zip archive'],
  ['a program', Buffer.from('\x7fELF\x02\x01\x01\0\0\0'), 'binary file'],
])('bytes that are %s are refused with the cause', async (_, bytes, cause) => {
  const error = { code: 'UNREADABLE', message: expect.stringContaining(cause) }
  await expect(readTrace(bytes)).rejects.toMatchObject(error)
  await expect(readTraceFile(saved('bad', bytes))).rejects.toMatchObject(error)
})

test("a source's own failure is not taken for damaged gzip", async () => {
  async function* failing() {
    yield gzipSync(SAMPLES.mtrace).subarray(0, 100)
    throw new Error('connection lost')
  }
  await expect(readTrace(failing())).rejects.toThrow('connection lost')
})

describe('limits', () => {
  function endless(text) {
    const source = { bytes: 0, closed: false }
    const chunk = Buffer.from(text.repeat(10_000))
    source[Symbol.asyncIterator] = async function* () {
      try {
        for (; ; source.bytes += chunk.length) yield chunk
      } finally {
        source.closed = true
      }
    }
    return source
  }

  test('an endless line is refused as soon as it passes the limit, and its source is closed', async () => {
    const source = endless('7')
    await expect(readTrace(source)).rejects.toMatchObject({ code: 'TOO_LONG', line: 1 })
    expect(source.bytes).toBeLessThan(traceLimits.lineLength + 20_000)
    expect(source.closed).toBe(true)
  })

  test.each(['f -1\n', '7\n', '10 R\n'])('endless lines of %j are refused at the limit', async (line) => {
    await expect(readTrace(endless(line), { limit: 5000 })).rejects.toMatchObject({ code: 'TOO_LONG', line: 5001 })
  })

  test('a run of too many pages is refused before it is expanded', () => {
    expect(() => parseTrace('0 99999999999 0 0')).toThrow('more than 100,000,000 references')
  })

  test.each([
    ['one run', '0 99999999 0 0'],
    ['many runs', Array.from({ length: 99 }, (_, run) => `${run * 500_000} 1000000 0 0`).join('\n')],
  ])('too many different pages, in %s, are refused before they are expanded', (_, text) => {
    const before = process.memoryUsage().arrayBuffers
    expect(() => parseTrace(text)).toThrow('more than 16,777,216 different pages')
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e7)
  })

  test('runs over the same pages are not too many', () => {
    expect(parseTrace('5 9000000 0 0\n0 9000000 0 0').pages).toHaveLength(18_000_000)
  })

  test.each(['\n'.repeat(8), `# ${'-'.repeat(100)}\n`])(
    'endless lines with no entry are refused: case %#',
    async (line) => {
      const source = endless(line)
      await expect(readTrace(source)).rejects.toThrow('bytes in a row hold no op or reference')
      expect(source.bytes).toBeLessThan(traceLimits.bytesWithoutEntry + 2 ** 20)
    },
  )

  test('ten million blocks, all live, with ids 2^28 apart, are read in under 400 MB', () => {
    const script = `
      import { readTrace } from ${JSON.stringify(new URL('../dist/index.js', import.meta.url))}
      async function* chunks() {
        for (let first = 0; first < 1e7; first += 1000) {
          let text = ''
          for (let id = first; id < first + 1000; id++) text += 'a 0x' + id.toString(16) + '0000001 8\\n'
          yield Buffer.from(text)
        }
      }
      const { ops, peakLiveBytes } = await readTrace(chunks())
      console.log(JSON.stringify([ops.length, peakLiveBytes, process.resourceUsage().maxRSS * 1024]))`
    const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' })
    expect(stderr).toBe('')
    const [ops, peak, resident] = JSON.parse(stdout)
    expect([ops, peak]).toEqual([1e7, 8e7])
    expect(resident).toBeLessThan(400e6)
  })
})

describe('files and folders', () => {
  test('a folder gives its files in order, at any depth, without hidden files and READMEs', async () => {
    const root = join(folder, 'tree')
    mkdirSync(join(root, 'b'), { recursive: true })
    for (const name of ['c.rep', 'a.rep', 'b/z', '.DS_Store', 'README.md']) saved(`tree/${name}`, '1')
    symlinkSync(root, join(root, 'b/loop'), 'junction')
    const found = await findTraceFiles([join(root, 'c.rep'), root])
    expect(found.map((path) => relative(root, path))).toEqual(['c.rep', 'a.rep', join('b', 'z'), 'c.rep'])
  })

  test('a missing file and an empty folder are named', async () => {
    const path = join(folder, 'empty')
    await expect(findTraceFiles([path])).rejects.toThrow(`${path}: no such file or directory`)
    await expect(readTraceFile(path)).rejects.toThrow(`${path}: no such file or directory`)
    mkdirSync(path)
    await expect(findTraceFiles([path])).rejects.toThrow(`${path}: the folder holds no traces`)
    await expect(readTraceFile(path)).rejects.toThrow(`${path}: this is a folder`)
  })
})
