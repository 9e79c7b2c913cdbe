import { memorySwap, SwapError } from '@mem/pager'
import { describe, expect, onTestFinished, test } from 'vitest'
import { LoadError, loadProgram, MAX_MODULE_BYTES, ProgramError } from '../src/index.ts'
import { assemble } from './assemble.ts'

const PAGE = 4096
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]
const wat = (fields) => assemble(`(module ${fields})`)
const command = (code, fields = '') =>
  wat(`${fields} (memory 64) (func $main (export "_start") (local $at i32) ${code})`)
const EMPTY = command('')

/** A module with one function, of these bytes. */
const withCode = (...code) =>
  Uint8Array.from([
    ...HEADER,
    1,
    4,
    1,
    0x60,
    0,
    0,
    3,
    2,
    1,
    0,
    10,
    code.length + 4,
    1,
    code.length + 2,
    0,
    ...code,
    0x0b,
  ])

function failureOf(work) {
  try {
    work()
  } catch (error) {
    return error
  }
}

function load(bytes, options) {
  const program = loadProgram(bytes, options)
  onTestFinished(program.close)
  return program
}

function expectRefusal(work, code, words) {
  const error = failureOf(work)
  expect(error).toBeInstanceOf(LoadError)
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)])
}

test.for([
  ['INVALID_MODULE', 'it is empty', new Uint8Array(0)],
  ['INVALID_MODULE', 'not a WebAssembly module', Buffer.from('int main() {}')],
  ['INVALID_MODULE', 'as its bytes', 'prog.wasm'],
  ['INVALID_MODULE', 'as its bytes', new WebAssembly.Module(EMPTY)],
  ['INVALID_MODULE', 'version', Uint8Array.of(...HEADER.slice(0, 4), 2, 0, 0, 0)],
  ['INVALID_MODULE', 'cut short', EMPTY.subarray(0, 6)],
  ['INVALID_MODULE', 'cut short', EMPTY.subarray(0, -1)],
  ['INVALID_MODULE', 'cut short', Uint8Array.of(...HEADER, 1, 5, 0xff, 0xff, 0xff, 0xff, 0x0f)],
  ['INVALID_MODULE', 'unknown section', Uint8Array.of(...HEADER, 99, 0)],
  ['INVALID_MODULE', 'not valid', wat('(func (result i32) i64.const 1)')],
  // These would be valid once the rewriter had added its own memory, locals and functions.
  ['INVALID_MODULE', 'not valid', withCode(0x41, 0, 0x28, 2, 0, 0x1a)],
  ['INVALID_MODULE', 'not valid', withCode(0x20, 0, 0x1a)],
  ['INVALID_MODULE', 'not valid', withCode(0x10, 1)],
  ['UNSUPPORTED', 'component model', Uint8Array.of(...HEADER.slice(0, 4), 0x0d, 0, 1, 0)],
  ['UNSUPPORTED', 'memory64', wat('(memory i64 1)')],
  ['UNSUPPORTED', 'memory64', wat('(import "env" "memory" (memory i64 1))')],
  ['UNSUPPORTED', 'several memories', wat('(memory 1) (memory 1)')],
  ['UNSUPPORTED', 'several memories', wat('(import "env" "memory" (memory 1)) (memory 1)')],
  ['UNSUPPORTED', 'shared memory', wat('(memory 1 1 shared)')],
  ['UNSUPPORTED', 'garbage collection', Uint8Array.of(...HEADER, 1, 3, 1, 0x5f, 0)],
  ['UNSUPPORTED', 'unknown instruction (opcode 0xff', withCode(0xff)],
  ['UNSUPPORTED', 'opcode 0xfc 0x63', withCode(0xfc, 99)],
  ['MISSING_IMPORT', '"env.a", "env.b"', wat('(import "env" "a" (func)) (import "env" "b" (global i32))')],
  ['MISSING_IMPORT', 'wasi_snapshot_preview1.fork', wat('(import "wasi_snapshot_preview1" "fork" (func))')],
  ['MISSING_IMPORT', 'preview1.toString', wat('(import "wasi_snapshot_preview1" "toString" (func))')],
  ['MISSING_IMPORT', 'constructor.keys', wat('(import "constructor" "keys" (func))')],
  ['MISSING_IMPORT', '"\\u001b[2J.a"', wat('(import "\\1b[2J" "a" (func))')],
  ['MISSING_IMPORT', 'fd_close', wat('(import "wasi_snapshot_preview1" "fd_close" (table 1 funcref))')],
])('%s: %s (%#)', ([code, words, bytes]) => {
  expectRefusal(() => load(bytes), code, words)
})

test('a module past the limit is refused', () => {
  expectRefusal(() => load(new Uint8Array(MAX_MODULE_BYTES + 1)), 'TOO_LARGE', String(MAX_MODULE_BYTES))
})

test.for([
  ['must be an object', null],
  ['no option "memroy"', { memroy: 1 }],
  ['preset must be one of', { preset: 'toString' }],
  ['needs a program from mem cc', { preset: 'standard' }],
  ['whole number of bytes', { memory: '32M' }],
  ['whole number of bytes', { memory: 2 ** 33 }],
  ['imports must be', { imports: 5 }],
  ['args must be', { args: [1] }],
  ['no such folder', { dirs: ['no/such/folder'] }],
])('options: %s (%#)', ([words, options]) => {
  expectRefusal(() => load(EMPTY, options), 'INVALID_OPTIONS', words)
})

test.for([{ memory: 0 }, { eviction: 'nope' }, { swap: -1 }])('the machine refuses %o', (options) => {
  expect(failureOf(() => load(EMPTY, options))).toMatchObject({ code: 'INVALID_OPTIONS' })
})

test('only a command can be run, once, and while it is open', () => {
  expectRefusal(load(wat('')).run, 'NOT_RUNNABLE', 'no command')
  const program = load(EMPTY)
  expect(program.run()).toBe(0)
  expectRefusal(program.run, 'NOT_RUNNABLE', 'has run already')
  program.close()
  expectRefusal(program.exports._start, 'NOT_RUNNABLE', 'closed')
})

test.for([
  ['SIGSEGV', 139, '0x400000', command('i32.const 0x3ffffe i32.load drop')],
  ['SIGSEGV', 139, 'segmentation fault', command('i32.const -1 i32.const 0 i32.store offset=1')],
  [
    'SIGSEGV',
    139,
    'segmentation fault',
    command(
      'i32.const -64 i32.const 1 call 0 drop',
      '(import "wasi_snapshot_preview1" "random_get" (func (param i32 i32) (result i32)))',
    ),
  ],
  ['TRAP', 134, 'unreachable', command('unreachable')],
  ['TRAP', 134, 'divide by zero', command('i32.const 1 local.get $at i32.div_u drop')],
  ['STACK_OVERFLOW', 139, 'stack overflow', command('call $main')],
])('a bug ends the program with %s and %i: %s (%#)', ([code, status, words, bytes]) => {
  const error = failureOf(load(bytes).run)
  expect(error).toBeInstanceOf(ProgramError)
  expect(error).toMatchObject({ code, status, message: expect.stringContaining(words) })
})

describe('trouble with the swap ends the run with its cause', () => {
  const each = (code) =>
    `i32.const 0 local.set $at loop ${code} local.get $at i32.const ${PAGE} i32.add local.tee $at i32.const ${64 * PAGE} i32.lt_u br_if 0 end`
  const SWEEP = `${each('local.get $at i32.const 1 i32.store')} ${each('local.get $at i32.load i32.eqz if unreachable end')}`

  function failingSwap(method) {
    const store = memorySwap({ size: 256 * PAGE })
    const bound = Object.fromEntries(['read', 'write', 'close'].map((name) => [name, store[name].bind(store)]))
    const fail = () => {
      throw new Error('the disk is gone')
    }
    return { size: store.size, ...bound, [method]: fail }
  }

  test.for([
    ['stores', SWEEP],
    ['a fill', `i32.const 0 i32.const 1 i32.const ${64 * PAGE} memory.fill`],
    ['a program that catches everything', `try ${SWEEP} catch_all end`],
  ])('when it is full, in %s', ([, code]) => {
    expect(load(command(code), { memory: 4 * PAGE, swap: 64 * PAGE }).run()).toBe(0)
    const error = failureOf(load(command(code), { memory: 4 * PAGE, swap: 8 * PAGE }).run)
    expect(error).toBeInstanceOf(SwapError)
    expect(error.code).toBe('FULL')
  })

  test.for(['read', 'write'])('when a %s fails', (method) => {
    const error = failureOf(load(command(SWEEP), { memory: 4 * PAGE, swap: failingSwap(method) }).run)
    expect(error).toMatchObject({ name: 'SwapError', code: 'IO', message: expect.stringContaining('the disk is gone') })
  })
})
