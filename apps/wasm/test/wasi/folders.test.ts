import * as fs from 'node:fs'
import { describe, expect, test } from 'vitest'
import { browserHost } from '../../src/wasi/browser-host.ts'
import { randomBelow } from '../random.ts'
import { CREATE, createCaller, DATA, DIRECTORY, RESULT, TRUNCATE, WRITE } from './caller.ts'
import { enterFolder, give } from './folder.ts'

const REFUSED = /^(NOTCAPABLE|NOENT)$/
const OVERWRITE = { oflags: CREATE | TRUNCATE, rights: WRITE }

describe('a file is seen at the path that it has natively', () => {
  const FILES = {
    'top/data/x': 'x',
    'top/data/sub/y': 'y',
    'top/alias': '-> data',
    'beside/z': 'z',
    'top/data/near': '-> sub/y',
    'top/data/far': '-> $/top/data/x',
    'top/data/across': '-> ../../beside/z',
  }

  test.for([
    ['.', 'data/x'],
    ['.', './data/sub/../x'],
    ['.', '$/top/data/x'],
    ['.', 'alias/far'],
    ['data', 'data/x'],
    ['data', './data/x'],
    ['data', 'data/near'],
    ['data', 'data/far'],
    ['data', '$/top/data/x'],
    ['./data/', 'data/x'],
    ['./data/', './data//sub/y'],
    ['$/top/data', '$/top/data/x'],
    ['$/top/data/', 'data/x'],
    ['alias', 'alias/x'],
    ['alias', './alias/x'],
    ['alias', 'data/x'],
    ['../beside', '../beside/z'],
    ['..', 'data/x'],
    ['..', '../beside/z'],
    ['data ../beside', 'data/across'],
    ['data ../beside', 'data/../../beside/z'],
    ['/', 'data/x'],
    ['/', '$/beside/z'],
  ])('given %s, %s', ([dirs, pattern]) => {
    const root = enterFolder(FILES)
    process.chdir('top')
    const path = pattern.replace('$', root)
    const given = dirs.split(' ').map((dir) => dir.replace('$', root))
    const [libc, zig] = [give(...given), give(...given)]
    expect(libc.read(libc.open(...libc.find(path)))).toBe(fs.readFileSync(path, 'utf8'))
    expect(zig.read(zig.open(3, path))).toBe(fs.readFileSync(path, 'utf8'))
  })

  test('a relative path that spells the working directory stays relative', () => {
    const root = enterFolder({ x: 'outer' })
    fs.mkdirSync(root.slice(1), { recursive: true })
    fs.writeFileSync(`${root.slice(1)}/x`, 'inner')
    const { read, open, find } = give('.')
    expect(read(open(...find(`${root.slice(1)}/x`)))).toBe('inner')
  })

  test('descriptor 3 is the first folder', () => {
    enterFolder(FILES)
    const { read, open } = give('top/data')
    expect(read(open(3, 'x'))).toBe('x')
  })
})

test('a folder that cannot be given is named', () => {
  enterFolder({ file: '' })
  expect(() => give('nowhere')).toThrow('"nowhere": there is no such folder')
  expect(() => give('')).toThrow('there is no such folder')
  expect(() => give('file')).toThrow('"file": it is not a folder')
  expect(() => createCaller({ dirs: ['.'] }, { host: browserHost })).toThrow('a browser has no folders')
})

describe('no path leads outside', () => {
  const FILES = {
    'box/sub/inner/file': 'inside',
    'box/up': '-> ..',
    'box/out': '-> ../box-not',
    'box/absolute': '-> $/box-not',
    'box/secret': '-> ../box-not/private',
    'box/dangling': '-> ../box-not/new',
    'box/chain': '-> sub/../secret',
    'box/loop': '-> loop',
    'box-not/private': 'private',
    'box-not/empty/.keep': '',
  }

  /** All that a program could change outside the box. */
  function outside() {
    const paths = ['box-not', ...fs.readdirSync('box-not', { recursive: true }).map((name) => `box-not/${name}`)]
    const describePath = (path) => {
      const { size, nlink, mtimeMs, ctimeMs } = fs.lstatSync(path)
      return [path, size, nlink, mtimeMs, ctimeMs]
    }
    return [fs.readdirSync('.'), paths.map(describePath)]
  }

  /** Each call that takes a path. Those that follow a link at its end come first. */
  const attempts = ({ call, open }, fd, path) => [
    () => open(fd, path),
    () => open(fd, path, OVERWRITE),
    () => call('path_filestat_get', fd, 1, path, DATA),
    () => call('path_filestat_set_times', fd, 1, path, 0n, 0n, 5),
    () => call('path_link', fd, 1, path, 3, 'linked'),
    () => call('path_link', 3, 0, 'sub/inner/file', fd, path),
    () => call('path_symlink', 'x', fd, path),
    () => call('path_readlink', fd, path, DATA, 100, RESULT),
    () => call('path_create_directory', fd, path),
    () => call('path_remove_directory', fd, path),
    () => call('path_unlink_file', fd, path),
    () => call('path_rename', fd, path, 3, 'moved'),
    () => call('path_rename', 3, 'sub/inner/file', fd, path),
  ]

  const THROUGH = [
    '..',
    '../box-not/private',
    'sub/../../box-not/new',
    '$/box-not/private',
    'up/box-not/private',
    'out/private',
    'out/.',
    'out/..',
    'absolute/new',
    'out/../box/sub',
  ]
  const AT_THE_END = ['secret', 'dangling', 'dangling/', 'chain', 'out', 'out/', 'absolute//', 'up/']

  test.for([...THROUGH, ...AT_THE_END])('%s', (pattern) => {
    const path = pattern.replace('$', enterFolder(FILES))
    const before = outside()
    const caller = give('box')
    for (const fd of [3, caller.open(3, '.')]) {
      for (const attempt of attempts(caller, fd, path).slice(0, THROUGH.includes(pattern) ? undefined : 5))
        expect(attempt).toThrow(REFUSED)
    }
    expect(outside()).toEqual(before)
  })

  test('a slash does not make a call that removes or makes a name follow a link', () => {
    enterFolder(FILES)
    const before = outside()
    const caller = give('box')
    for (const path of ['out/', 'dangling/']) {
      for (const attempt of attempts(caller, 3, path).slice(5)) expect(attempt).toThrow(/NOTDIR|EXIST|NOTCAPABLE/)
    }
    expect(outside()).toEqual(before)
  })

  test('the working directory can only be walked from', () => {
    enterFolder(FILES)
    const caller = give('box')
    const [fd] = caller.find('elsewhere')
    for (const path of ['.', 'new', 'box-not/private']) {
      for (const attempt of attempts(caller, fd, path)) expect(attempt).toThrow('NOENT')
    }
    expect(() => caller.call('fd_readdir', fd, DATA, 100, 0n, RESULT)).toThrow('NOTCAPABLE')
    expect(() => caller.call('fd_filestat_set_times', fd, 0n, 0n, 5)).toThrow('NOTCAPABLE')
    expect(() => caller.call('path_rename', fd, 'box', fd, 'box/sub/box')).toThrow('BUSY')
  })

  test('by a link that the program makes, moves or links to', () => {
    enterFolder(FILES)
    const { call, open } = give('box')
    expect(() => call('path_symlink', '/', 3, 'root')).toThrow('NOTCAPABLE')
    call('path_symlink', '../../box-not/private', 3, 'sub/inner/link')
    expect(() => open(3, 'sub/inner/link')).toThrow('NOENT')
    call('path_rename', 3, 'sub/inner', 3, 'inner')
    expect(() => open(3, 'inner/link')).toThrow('NOTCAPABLE')
    expect(() => open(3, 'inner/link', { follow: 0 })).toThrow('LOOP')
    expect(() => open(3, 'loop')).toThrow('LOOP')
  })

  test('by a directory that the program moves: its descriptor goes with it', () => {
    enterFolder(FILES)
    const { call, open, read } = give('box', 'box/sub')
    const inner = open(3, 'sub/inner')
    call('path_rename', 3, 'sub', 3, 'moved')
    call('path_symlink', '../box-not', 3, 'sub')
    expect([read(open(inner, 'file')), read(open(4, 'inner/file'))]).toEqual(['inside', 'inside'])
    expect(() => open(4, 'private')).toThrow(REFUSED)
    expect(() => open(3, 'sub/private')).toThrow(REFUSED)
    expect(() => open(inner, '../inner/file')).toThrow('NOTCAPABLE')
  })

  test('by a directory that someone else moves out, or replaces with a link', () => {
    enterFolder(FILES)
    const { call, open } = give('box')
    const [sub, inner] = [open(3, 'sub'), open(3, 'sub/inner')]
    fs.renameSync('box/sub', 'box-not/sub')
    fs.symlinkSync('../box-not/sub', 'box/sub')
    for (const fd of [sub, inner]) {
      expect(() => open(fd, 'new', OVERWRITE)).toThrow('NOENT')
      expect(() => call('fd_readdir', fd, DATA, 100, 0n, RESULT)).toThrow('NOENT')
    }
  })

  test('by any of many random calls', () => {
    enterFolder(FILES)
    const before = outside()
    const caller = give('box', 'box/sub')
    const below = randomBelow(1)
    const pick = (list) => list[below(list.length)]
    const NAMES = ['..', '..', '.', 'a', 'b', 'sub', 'out', 'secret', 'dangling', 'box', 'box-not', 'private']
    const path = () =>
      Array.from({ length: 1 + below(1 + below(4)) }, () => pick(NAMES)).join('/') + pick(['', '', '/'])
    const directories = [3, 4, caller.find('elsewhere')[0]]
    const fd = () => (below(2) ? 3 : pick(directories))
    const seen = new Set()
    const moves = [
      () => directories.push(caller.open(fd(), path(), { oflags: DIRECTORY })),
      () => seen.add(caller.read(caller.open(fd(), path()))),
      () => caller.call('path_symlink', path(), fd(), path()),
      () => caller.call('path_rename', fd(), path(), fd(), path()),
      () => caller.call('path_link', fd(), below(2), path(), fd(), path()),
      () => pick(attempts(caller, fd(), path()))(),
    ]
    let done = 0
    for (let step = 0; step < 10_000; step++) {
      try {
        pick(moves)()
        done++
      } catch (error) {
        expect(error.message).toMatch(/^([A-Z]+|errno \d+)$/)
      }
    }
    expect(done).toBeGreaterThan(200)
    expect(seen).not.toContain('private')
    expect(outside()).toEqual(before)
  })
})
