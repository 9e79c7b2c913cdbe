import * as fs from 'node:fs'
import { expect, test } from 'vitest'
import { CREATE, DATA, DIRECTORY, EXCLUSIVE, PATHS, READ, RESULT, WRITE } from './caller.ts'
import { enterFolder, give } from './folder.ts'

const BOTH = { rights: READ | WRITE }

test('reads, writes and seeks share one offset, which pread and pwrite leave alone', () => {
  enterFolder({ file: '0123456789' })
  const { open, read, write, call, transfer, text, result } = give('.')
  const fd = open(3, 'file', BOTH)
  expect([read(fd, 2), write(fd, 'ab')]).toEqual(['01', 2])
  transfer('fd_pwrite', fd, [[DATA, 2]], 9n)
  expect(
    text(
      DATA,
      transfer(
        'fd_pread',
        fd,
        [
          [DATA, 2],
          [DATA, 0],
          [DATA + 2, 50],
        ],
        1n,
      ),
    ),
  ).toBe('1ab45678ab')
  call('fd_tell', fd, RESULT)
  expect(result()).toBe(4)
  call('fd_seek', fd, -3n, 2, RESULT)
  expect([read(fd), read(fd)]).toEqual(['8ab', ''])
  expect(() => call('fd_seek', fd, -12n, 1, RESULT)).toThrow('INVAL')
})

test('an offset may pass 4 GiB', () => {
  enterFolder({ file: '' })
  const { open, read, write, call } = give('.')
  const fd = open(3, 'file', BOTH)
  call('fd_seek', fd, 5n << 30n, 0, RESULT)
  write(fd, 'far')
  call('fd_seek', fd, -3n, 1, RESULT)
  expect([read(fd), fs.statSync('file').size]).toEqual(['far', 5 * 2 ** 30 + 3])
})

test('one call moves more than the buffer holds, and a bad pointer leaves the offset as it was', () => {
  const content = Array.from({ length: 200_000 }, (_, index) => index).join()
  enterFolder({ from: content })
  const { open, transfer, memory } = give('.')
  const from = open(3, 'from')
  expect(() =>
    transfer('fd_read', from, [
      [DATA, 300_000],
      [memory.byteLength, 1],
    ]),
  ).toThrow(RangeError)
  expect(
    transfer('fd_read', from, [
      [DATA, 300_001],
      [DATA + 300_001, 1_500_000],
    ]),
  ).toBe(content.length)
  expect(transfer('fd_write', open(3, 'to', { oflags: CREATE, rights: WRITE }), [[DATA, content.length]])).toBe(
    content.length,
  )
  expect(fs.readFileSync('to', 'utf8') === content).toBe(true)
})

test('appending goes after what others wrote, and can be turned off', () => {
  enterFolder({ log: 'a' })
  const { open, write, call } = give('.')
  const fd = open(3, 'log', { ...BOTH, fdflags: 1 })
  write(fd, 'b')
  fs.appendFileSync('log', 'c')
  write(fd, 'd')
  call('fd_fdstat_set_flags', fd, 0)
  call('fd_seek', fd, -4n, 1, RESULT)
  write(fd, 'A')
  expect(fs.readFileSync('log', 'utf8')).toBe('Abcd')
})

test('sizes and times are those of the host', () => {
  enterFolder({ file: 'abc' })
  const { open, call, memory } = give('.')
  const fd = open(3, 'file', BOTH)
  call('fd_allocate', fd, 5n, 5n)
  expect(fs.statSync('file').size).toBe(10)
  call('fd_filestat_set_size', fd, 2n)
  call('fd_filestat_set_times', fd, 1_700_000_000_123_456_000n, 0n, 1)
  call('path_filestat_set_times', 3, 1, 'file', 0n, 1_600_000_000_000_001_000n, 4)
  call('fd_sync', fd)
  call('fd_sync', 3)
  call('path_filestat_get', 3, 1, 'file', DATA)
  const { dev, ino, ctimeNs } = fs.statSync('file', { bigint: true })
  const fields = Array.from({ length: 8 }, (_, index) => memory.getBigUint64(DATA + 8 * index, true))
  expect(fields).toEqual([dev, ino, 4n, 1n, 2n, 1_700_000_000_123_456_000n, 1_600_000_000_000_001_000n, ctimeNs])
})

test('a directory is listed whole through a small buffer while its files are removed', () => {
  const names = Array.from({ length: 50 }, (_, index) => `é${index}`)
  enterFolder(Object.fromEntries(names.map((name) => [`dir/${name}`, ''])))
  const { open, call, memory, text, result } = give('.')
  const fd = open(3, 'dir')
  const listed = []
  for (let cookie = 0n; ; cookie = memory.getBigUint64(DATA, true)) {
    call('fd_readdir', fd, DATA, 40, cookie, RESULT)
    if (result() === 0) break
    listed.push(text(DATA + 24, memory.getUint32(DATA + 16, true)))
    if (memory.getUint8(DATA + 20) === 4) call('path_unlink_file', fd, listed.at(-1))
  }
  expect(listed.sort()).toEqual(['.', '..', ...names].sort())
  call('path_remove_directory', 3, 'dir/')
  expect(fs.readdirSync('.')).toEqual([])
})

test('names are made, linked and moved', () => {
  enterFolder({ file: 'text' })
  const { call, text, result } = give('.')
  call('path_create_directory', 3, 'dir')
  call('path_link', 3, 0, 'file', 3, 'dir/hard')
  call('path_symlink', 'hard', 3, 'dir/soft')
  call('path_rename', 3, 'dir/', 3, 'moved')
  call('path_readlink', 3, 'moved/soft', DATA, 3, RESULT)
  expect([text(DATA, result()), fs.readFileSync('moved/soft', 'utf8'), fs.statSync('file').nlink]).toEqual([
    'har',
    'text',
    2,
  ])
})

test('misuse gets the errno that POSIX gives', () => {
  enterFolder({ file: '', 'dir/file': '', dangling: '-> missing' })
  const { open, call, read, write, memory } = give('.')
  memory.setUint8(PATHS, 0xff)
  const cases = [
    ['ILSEQ', () => call('path_create_directory', 3, PATHS, 1)],
    ['NOENT', () => open(3, 'missing')],
    ['NOENT', () => open(3, '')],
    ['NOENT', () => open(3, 'missing/../file')],
    ['NOTDIR', () => open(3, 'file/')],
    ['NOTDIR', () => open(3, 'file/..')],
    ['NOTDIR', () => open(3, 'file', { oflags: DIRECTORY })],
    ['NOTDIR', () => open(open(3, 'file'), 'x')],
    ['ISDIR', () => open(3, 'dir', BOTH)],
    ['ISDIR', () => read(3)],
    ['ISDIR', () => call('path_unlink_file', 3, 'dir')],
    ['EXIST', () => open(3, 'dangling', { oflags: CREATE | EXCLUSIVE })],
    ['INVAL', () => open(3, 'a\0b')],
    ['NAMETOOLONG', () => call('path_create_directory', 3, PATHS, -1)],
    ['NOTEMPTY', () => call('path_remove_directory', 3, 'dir')],
    ['BADF', () => write(open(3, 'file'), 'x')],
    ['BADF', () => read(open(3, 'file', { rights: WRITE }))],
    ['BADF', () => read(-1)],
    ['NOTSOCK', () => call('sock_shutdown', 1, 0)],
  ]
  for (const [errno, attempt] of cases) expect(attempt, String(attempt)).toThrow(errno)
})

test('a right that is dropped stays dropped', () => {
  enterFolder({ file: 'text' })
  const { open, call, read, write } = give('.')
  const fd = open(3, 'file', BOTH)
  call('fd_fdstat_set_rights', fd, READ, 0n)
  expect(() => write(fd, 'x')).toThrow('BADF')
  expect(() => call('fd_fdstat_set_rights', fd, READ | WRITE, 0n)).toThrow('NOTCAPABLE')
  expect(read(fd)).toBe('text')
})

test('numbers are used again, and closing leaves no file of the host open', () => {
  enterFolder({ a: 'a', b: 'b' })
  const countOpen = () => fs.readdirSync('/dev/fd').length
  const before = countOpen()
  const { open, call, read, close } = give('.')
  const [a, b] = [open(3, 'a'), open(3, 'b')]
  call('fd_renumber', a, b)
  expect([read(b), open(3, 'b'), countOpen()]).toEqual(['a', a, before + 2])
  close()
  expect(countOpen()).toBe(before)
})
