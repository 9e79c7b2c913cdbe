import { expect, test, vi } from 'vitest'
import { browserHost } from '../../src/wasi/browser-host.ts'
import { createCaller, DATA, IOVECS, PATHS, RESULT } from './caller.ts'

function virtualClock() {
  let now = 1000n
  const sleep = (ms) => {
    now += BigInt(Math.round(ms * 1e6))
  }
  return { now: () => now, sleep }
}

test('it has all 46 calls', () => {
  expect(Object.keys(createCaller().imports)).toHaveLength(46)
})

test.for([
  ['args', ['prog', '', 'é'], 'prog\0\0é\0', [0, 5, 6]],
  ['environ', { A: 'b=c', É: '' }, 'A=b=c\0É=\0', [0, 6]],
])('%s are laid out as C strings', ([name, value, strings, offsets]) => {
  const { call, memory, text, result } = createCaller(name === 'args' ? { args: value } : { env: value })
  call(`${name}_sizes_get`, RESULT, RESULT + 4)
  call(`${name}_get`, PATHS, DATA)
  expect(text(DATA, memory.getUint32(RESULT + 4, true))).toBe(strings)
  expect(Array.from({ length: result() }, (_, index) => memory.getUint32(PATHS + 4 * index, true) - DATA)).toEqual(
    offsets,
  )
})

test.for([
  [{ args: 'a' }, 'args must be an array'],
  [{ args: ['a\0'] }, 'no NUL'],
  [{ env: { 'a=b': '' } }, '"a=b" cannot name'],
  [{ env: { a: 1 } }, '"a" must be a string'],
  [{ stdin: 5 }, 'stdin must be'],
  [{ stdout: process.stdout }, 'stdout must be a function'],
  [{ clock: {} }, 'now and sleep'],
])('bad options are refused: %#', ([options, message]) => {
  expect(() => createCaller(options)).toThrow(message)
})

test('an exit or a fatal signal is thrown with its status', () => {
  const { call } = createCaller()
  expect(() => call('proc_exit', 3)).toThrow(expect.objectContaining({ status: 3 }))
  expect(() => call('proc_raise', 6)).toThrow(expect.objectContaining({ status: 134 }))
  expect(() => call('proc_raise', 16)).not.toThrow()
})

test('the clocks are real, and a sleep takes time but no CPU', () => {
  const { call, memory, poll } = createCaller()
  const ms = (id) => {
    call('clock_time_get', id, 0n, RESULT)
    return Number(memory.getBigUint64(RESULT, true)) / 1e6
  }
  const [before, wall, monotonic, cpu] = [Date.now(), ms(0), ms(1), ms(2)]
  expect(poll({ ns: 10n ** 12n }, { ns: 200_000_000n })).toEqual([1])
  expect(ms(1) - monotonic).toBeGreaterThanOrEqual(200)
  expect(ms(2) - cpu).toBeLessThan(150)
  expect(wall > before - 5 && wall < Date.now()).toBe(true)
  expect(() => ms(4)).toThrow('INVAL')
})

test('a clock of the caller is slept on, until a time or for one', () => {
  const clock = virtualClock()
  const { poll } = createCaller({ clock, stdin: 'x' })
  expect([poll({ ns: 5000n, absolute: true }, { ns: 4001n }), clock.now()]).toEqual([[0], 5000n])
  expect([poll({ ns: 3_600_000_000_000n }), clock.now()]).toEqual([[0], 3_600_000_005_000n])
  expect([poll({ ns: 1n }, { fd: 0 }, { fd: 99 }), clock.now()]).toEqual([[1, 2], 3_600_000_005_000n])
})

test('random bytes fill the whole range and no more', () => {
  const { call, memory } = createCaller()
  call('random_get', DATA, 1_000_000)
  const zeros = new Uint8Array(memory.buffer, DATA, 1_000_000).filter((byte) => byte === 0).length
  expect([Math.abs(zeros - 1e6 / 256) < 600, memory.getUint32(DATA + 1_000_000)]).toEqual([true, 0])
  const fixed = createCaller({ random: (into) => into.fill(65) })
  fixed.call('random_get', DATA, 3)
  expect(fixed.text(DATA, 4)).toBe('AAA\0')
})

test('no input is lost to a bad pointer or to a poll', () => {
  const { read, transfer, call, poll, memory } = createCaller({ stdin: 'abcdef' })
  expect(() =>
    transfer('fd_read', 0, [
      [DATA, 1],
      [memory.byteLength, 2],
    ]),
  ).toThrow(RangeError)
  expect(() => call('fd_read', 0, IOVECS, 1, memory.byteLength)).toThrow(RangeError)
  expect([read(0, 2), read(0, 1), poll({ fd: 0 }), read(0), poll({ fd: 0 }), read(0)]).toEqual([
    'ab',
    'c',
    [0],
    'def',
    [0],
    '',
  ])
  expect(() => call('fd_seek', 0, 0n, 0, RESULT)).toThrow('SPIPE')
})

test('an input function that gives no count is an error', () => {
  expect(() => createCaller({ stdin: () => 'text' }).read(0)).toThrow('must give a count')
})

test('a write of gigabytes, from above 2 GiB, goes in small parts', () => {
  const { memory } = createCaller()
  const addresses = []
  memory.read = (address) => addresses.push(address)
  let [total, largest] = [0, 0]
  const write = ({ length }) => {
    largest = Math.max(largest, length)
    total += Math.min(length, 100_000)
    return Math.min(length, 100_000)
  }
  const { transfer } = createCaller({}, { memory, host: { ...browserHost, stdio: () => ({ write }) } })
  expect(
    transfer('fd_write', 1, [
      [2 ** 31, 2 ** 31 - 1],
      [0, 2 ** 31],
    ]),
  ).toBe(2 ** 31 - 4096)
  expect([total, largest <= 2 ** 20, addresses[0]]).toEqual([2 ** 31 - 4096, true, 2 ** 31])
})

test('output belongs to the function that takes it', () => {
  const parts = []
  const { write } = createCaller({ stderr: (bytes) => parts.push(bytes) })
  write(2, 'one')
  write(2, 'two')
  expect(Buffer.concat(parts).toString()).toBe('onetwo')
})

test('a browser prints whole lines on the console, as text', () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  const { write, close } = createCaller({}, { host: browserHost })
  write(1, '%c a')
  write(1, 'b\n\nlast')
  close()
  expect(log.mock.calls).toEqual([
    ['%s', '%c ab'],
    ['%s', ''],
    ['%s', 'last'],
  ])
  log.mockRestore()
})
