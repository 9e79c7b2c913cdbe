import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { fileSwap, mapFile } from '../src/node.ts'
import { bytesAt, isPainted, open, PAGE, paint, range, small, thrown } from './support.ts'

const LINUX = process.platform === 'linux'

function newFolder(parent = tmpdir()) {
  const folder = fs.mkdtempSync(join(parent, 'mem-pager-'))
  onTestFinished(() => fs.rmSync(folder, { recursive: true }))
  return folder
}

/** The swap files that this process has open. */
function openSwapFiles() {
  const links = fs
    .readdirSync('/proc/self/fd')
    .map((name) => `/proc/self/fd/${name}`)
    .filter(fs.existsSync)
  return links
    .map((link) => ({ path: fs.readlinkSync(link), ...fs.statSync(link) }))
    .filter(({ path }) => path.includes('.swap'))
}

/** Starts a process that runs `code` on the build, and kills it when it has printed something. */
async function killAfter(code) {
  const from = (name) => JSON.stringify(new URL(`../dist/${name}.js`, import.meta.url).href)
  const script = `import { createPager } from ${from('index')}; import { fileSwap, mapFile } from ${from('node')}
    ${code}; console.log(process.listenerCount('SIGINT') + process.listenerCount('SIGTERM')); setInterval(() => {}, 99)`
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], { stdio: ['ignore', 'pipe', 'inherit'] })
  const [signalHandlers] = await once(child.stdout, 'data')
  child.kill('SIGKILL')
  await once(child, 'exit')
  return Number(signalHandlers)
}

describe('a swap file', () => {
  test.runIf(LINUX)('is private, has no name, grows as it is used, and goes at close', () => {
    const directory = newFolder()
    const pager = open({ memory: 2 * PAGE, pageSize: PAGE, swap: fileSwap({ size: 2 ** 40, directory }) })
    paint(pager.createSpace(2 ** 40), 12)
    const [{ path, mode, size }] = openSwapFiles()
    expect(path).toMatch(new RegExp(`^${directory}/mem-[\\da-f-]{36}.swap \\(deleted\\)$`))
    expect([mode & 0o777, size]).toEqual([0o600, 10 * PAGE])
    pager.close()
    expect(openSwapFiles()).toEqual([])
  })

  test.skipIf(process.platform === 'win32')(
    'is not left by a process that is killed, which has no signal handler',
    async () => {
      const directory = newFolder()
      const swap = `fileSwap({ size: 2 ** 20, directory: ${JSON.stringify(directory)} })`
      expect(await killAfter(`createPager({ memory: 4096, swap: ${swap} }).createSpace(1e5).fill(0, 1, 1e5)`)).toBe(0)
      expect(fs.readdirSync(directory)).toEqual([])
    },
  )

  test.runIf(LINUX && fs.existsSync('/dev/shm'))(
    'keeps out of a temporary folder in RAM, unless it is sent there',
    () => {
      const directory = newFolder('/dev/shm')
      vi.stubEnv('TMPDIR', directory)
      onTestFinished(vi.unstubAllEnvs)
      const folders = [{}, { directory }].map((options) => {
        const store = fileSwap({ size: 1, ...options })
        const [{ path }] = openSwapFiles()
        store.close()
        return path.replace(/\/mem-[^/]*$/, '')
      })
      expect(folders).toEqual(['/var/tmp', directory])
    },
  )

  test('has the right bytes past 2^31 and 2^32', () => {
    const store = fileSwap({ size: 2 ** 33 })
    onTestFinished(store.close)
    const positions = [8, 2 ** 31 + 8, 2 ** 32 + 8]
    for (const [index, position] of positions.entries()) store.write(position, Uint8Array.of(index + 1))
    const bytes = new Uint8Array(3)
    for (const [index, position] of positions.entries()) store.read(position, bytes.subarray(index, index + 1))
    expect([...bytes]).toEqual([1, 2, 3])
  })

  test('in a folder that is not there is an error that names it', () => {
    const directory = join(newFolder(), 'missing')
    expect(thrown(() => fileSwap({ size: 1, directory }))).toMatchObject({
      code: 'IO',
      message: expect.stringContaining(directory),
    })
  })

  test('on a file system that really fills, fails with FULL, and works again once there is room', (context) => {
    const directory = newFolder()
    context.skip(
      spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=256k', 'tmpfs', directory]).status !== 0,
      'cannot mount',
    )
    onTestFinished(() => spawnSync('umount', [directory]))
    const ballast = join(directory, 'ballast')
    fs.writeFileSync(ballast, Buffer.alloc(200 * 1024, 1))
    const space = open({ memory: 16 * 4096, swap: fileSwap({ size: 2 ** 20, directory }) }).createSpace(2 ** 20)
    expect(thrown(() => paint(space, 60))).toMatchObject({ code: 'FULL', message: expect.stringContaining('ENOSPC') })
    fs.rmSync(ballast)
    expect(isPainted(space, 25)).toBe(true)
    paint(space, 60)
    expect(isPainted(space, 60)).toBe(true)
  })
})

describe('a mapped file', () => {
  const CONTENTS = Buffer.from(range(0, 10 * PAGE + 77).map((index) => index % 251))

  function newFile(contents = CONTENTS) {
    const path = join(newFolder(), 'data')
    fs.writeFileSync(path, contents)
    return path
  }

  test('reads as its bytes, with no swap, and refuses writes', () => {
    const space = mapFile(small(2, 0), newFile())
    expect(bytesAt(space, 0, space.byteLength).equals(CONTENTS)).toBe(true)
    expect(thrown(() => space.setUint8(0, 1)).code).toBe('PROTECTED')
    expect(thrown(() => space.protect(0, PAGE, 'read-write')).message).toContain('writable: true')
  })

  test.each(['flush', 'dispose', 'close'])('has every write after %s, and keeps its length', (end) => {
    const [path, pager] = [newFile(), small(3, 0)]
    const space = mapFile(pager, path, { writable: true })
    space.copy(5, 1000, CONTENTS.length - 1000)
    space.setUint8(CONTENTS.length - 1, 9)
    ;(end === 'close' ? pager : space)[end]()
    expect(
      fs.readFileSync(path).equals(
        Buffer.from(CONTENTS)
          .copyWithin(5, 1000)
          .fill(9, CONTENTS.length - 1),
      ),
    ).toBe(true)
  })

  test('keeps what was flushed when its process is killed', async () => {
    const path = newFile()
    await killAfter(`const space = mapFile(createPager({ memory: 2 ** 20 }), ${JSON.stringify(path)}, { writable: true })
      space.setUint8(0, 200); space.flush(); space.setUint8(1, 201)`)
    expect([...fs.readFileSync(path).subarray(0, 2)]).toEqual([200, 1])
  })

  test('is read and written past 2^32', () => {
    const path = newFile('')
    fs.truncateSync(path, 2 ** 32 + 4096)
    const pager = small(2, 0)
    const writer = mapFile(pager, path, { writable: true })
    writer.setUint32(2 ** 32 + 8, 7)
    writer.dispose()
    const reader = mapFile(pager, path)
    expect([reader.getUint32(8), reader.getUint32(2 ** 32 + 8)]).toEqual([0, 7])
  })

  test('is created, appended to, trimmed and opened again', () => {
    const [path, pager] = [join(newFolder(), 'log'), small(3, 0)]
    const log = mapFile(pager, path, { create: true })
    for (let end = 0; end < CONTENTS.length; end += 100) {
      log.resize(end + 100)
      expect(bytesAt(log, end, 100).some(Boolean)).toBe(false)
      log.write(end, CONTENTS.subarray(end, end + 100))
    }
    log.resize(CONTENTS.length)
    log.dispose()
    expect(fs.readFileSync(path).equals(CONTENTS)).toBe(true)
    const lengths = [10, 9000].map((size) => {
      const again = mapFile(pager, path, { create: true, size })
      expect(bytesAt(again, 0, CONTENTS.length).equals(CONTENTS)).toBe(true)
      again.dispose()
      return fs.statSync(path).size
    })
    expect(lengths).toEqual([CONTENTS.length, 9000])
  })

  test.each([2, 16])('with %i frames, has zeros where it shrank and grew again', (frames) => {
    const [path, pager] = [newFile(), small(frames, 0, { readAhead: 8 })]
    const space = mapFile(pager, path, { writable: true })
    const array = space.array(Uint8Array)
    bytesAt(space, 0, 9 * PAGE)
    space.setUint8(9 * PAGE, 1)
    space.resize(8 * PAGE + 5)
    expect(() => space.getUint8(8 * PAGE + 5)).toThrow(RangeError)
    expect(() => array.subarray(9 * PAGE).forEachChunk(() => {})).toThrow(RangeError)
    space.resize(CONTENTS.length)
    const expected = Buffer.from(CONTENTS).fill(0, 8 * PAGE + 5)
    expect(bytesAt(space, 0, space.byteLength).equals(expected)).toBe(true)
    space.flush()
    expect(fs.readFileSync(path).equals(expected)).toBe(true)
    pager.check()
  })

  test('is not resized when it is read-only, a lost page is pinned, or the length is wrong', () => {
    const [path, pager] = [newFile(), small(3, 0)]
    expect(thrown(() => mapFile(pager, path).resize(0)).code).toBe('PROTECTED')
    expect(thrown(() => mapFile(pager, path, { size: 9000 })).message).toContain('only a writable file')
    const space = mapFile(pager, path, { writable: true })
    for (const length of [-1, 0.5, '8', 2 ** 41]) expect(() => space.resize(length)).toThrow(RangeError)
    space.pin(PAGE)
    expect(thrown(() => space.resize(PAGE + 1)).code).toBe('PINNED')
    expect([space.byteLength, fs.statSync(path).size]).toEqual([CONTENTS.length, CONTENTS.length])
  })

  test('is mapped for writing once at a time, by any name and in any pager', () => {
    const [path, pager] = [newFile(), small(2, 0)]
    fs.linkSync(path, `${path}.link`)
    const first = mapFile(pager, path, { writable: true })
    for (const other of [pager, small(2, 0)]) {
      for (const name of [path, `${path}.link`]) {
        expect(thrown(() => mapFile(other, name, { writable: true })).message).toContain('mapped for writing already')
      }
    }
    first.setUint8(0, 9)
    first.flush()
    expect(mapFile(pager, path).getUint8(0)).toBe(9)
    first.dispose()
    expect(mapFile(pager, path, { writable: true }).getUint8(0)).toBe(9)
  })

  test('that another program has cut short does not grow again', () => {
    const [path, pager] = [newFile(), small(2, 0)]
    const space = mapFile(pager, path, { writable: true })
    space.setUint8(CONTENTS.length - 1, 9)
    fs.truncateSync(path, PAGE)
    for (const call of [() => space.flush(), () => space.resize(1e5), () => bytesAt(space, 0, 4 * PAGE)]) {
      expect(thrown(call)).toMatchObject({ code: 'IO', message: expect.stringMatching(/cut it|ends early/) })
    }
    expect(thrown(() => space.dispose()).message).toContain('cut it')
    expect([fs.statSync(path).size, pager.stats().residentPages]).toEqual([PAGE, 0])
  })

  test('that is missing, is a folder, or is cut short meanwhile is an error', () => {
    const [path, pager] = [newFile(), small(2, 0)]
    expect(thrown(() => mapFile(pager, `${path}s`)).message).toContain('ENOENT')
    expect(thrown(() => mapFile(pager, newFolder())).message).toContain('not a regular file')
    const space = mapFile(pager, path)
    fs.truncateSync(path, PAGE)
    expect(thrown(() => space.getUint8(5 * PAGE)).message).toContain('ends early')
  })
})
