import { expect, onTestFinished, test } from 'vitest'
import { LoadError, loadProgram } from '../src/index.ts'
import { PROCESSOR } from '../src/rewrite/additions.ts'
import { assemble } from './assemble.ts'

const PAGE = 4096

function load(fields, options) {
  const program = loadProgram(assemble(`(module ${fields})`), { memory: 4 * PAGE, ...options })
  onTestFinished(program.close)
  return program
}

const PEEK_AND_POKE = `
  (func (export "peek") (param i32) (result i32) local.get 0 i32.load)
  (func (export "poke") (param i32 i32) local.get 0 local.get 1 i32.store)`

test('the caller and the module see the same bytes, across calls and through swap', () => {
  const { exports, memory, machine } = load(`(memory 65536) ${PEEK_AND_POKE}`)
  const addresses = Array.from({ length: 63 }, (_, index) => (index + 1) * 2 ** 26 - 2)
  for (const address of addresses) exports.poke(address, address / 2)
  for (const address of addresses) memory.setInt32(address, memory.getInt32(address, true) + 1, true)
  expect(addresses.map((address) => exports.peek(address))).toEqual(addresses.map((address) => (address / 2 + 1) | 0))
  expect(machine.stats().swapIns).toBeGreaterThan(100)
})

test('the start function runs, and then _initialize, once each', () => {
  const seen = []
  const { exports } = load(
    `(import "host" "note" (func $note (param i32))) (memory 1) (data (i32.const 0) "\\07")
     (func $start i32.const 0 i32.load call $note) (start $start)
     (func (export "_initialize") i32.const 8 call $note)
     (func (export "work") i32.const 9 call $note)`,
    { imports: { host: { note: (value) => seen.push(value) } } },
  )
  expect(seen).toEqual([7, 8])
  exports.work()
  expect([seen, Object.keys(exports)]).toEqual([[7, 8, 9], ['work']])
})

test('an import reads the memory, and calls back into the module', () => {
  const imports = (memory) => ({
    host: {
      double(address) {
        for (let page = 2; page < 12; page++) program.exports.poke(page * PAGE, page)
        program.exports.poke(address, 2 * memory.getInt32(address, true))
      },
    },
  })
  const program = load(
    `(import "host" "double" (func $double (param i32))) (memory 1) ${PEEK_AND_POKE}
     (func (export "work") (param i32) (result i32)
       local.get 0 i32.const 21 i32.store local.get 0 call $double local.get 0 i32.load)`,
    { imports },
  )
  expect(program.exports.work(100)).toBe(42)
})

test('globals and tables are imported and exported, and an imported memory is paged', () => {
  const table = new WebAssembly.Table({ element: 'anyfunc', initial: 1 })
  const { exports, memory } = load(
    `(import "env" "memory" (memory 1)) (import "env" "base" (global i32)) (import "env" "table" (table 1 funcref))
     (data (global.get 0) "\\2a") (elem (i32.const 0) $peek) (global (export "answer") i64 (i64.const 5))
     (func $peek (param i32) (result i32) local.get 0 i32.load8_u)`,
    { imports: { env: { base: 9000, table } } },
  )
  expect([memory.getUint8(9000), table.get(0)(9000), exports.answer.value]).toEqual([42, 42, 5n])
})

test('the real memory is not exported, and the processor cannot be imported', () => {
  const { exports } = load(`(memory (export "memory") 1) ${PEEK_AND_POKE}`)
  expect(Object.values(exports).filter((value) => value instanceof WebAssembly.Memory)).toEqual([])
  expect(() => load(`(import "${PROCESSOR}" "writeBack" (func)) (memory 1)`)).toThrow(LoadError)
})

test("an import of the caller's replaces one of WASI's, and leaves the rest", () => {
  const { exports } = load(
    `(import "wasi_snapshot_preview1" "sched_yield" (func $yield (result i32)))
     (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
     (func (export "work") call $yield call $exit)`,
    { imports: { wasi_snapshot_preview1: { sched_yield: () => 5 } } },
  )
  expect(exports.work).toThrow(expect.objectContaining({ name: 'ProcessExit', status: 5 }))
})

test("a fault, or an import's error, ends one call and no more", () => {
  const problem = new Error('from the import')
  const fail = () => {
    throw problem
  }
  const { exports } = load(
    `(import "host" "fail" (func $fail)) (memory 1) ${PEEK_AND_POKE} (func (export "work") call $fail)`,
    { imports: { host: { fail } } },
  )
  exports.poke(65532, 7)
  expect(() => exports.poke(65534, -1)).toThrow(expect.objectContaining({ code: 'SIGSEGV' }))
  expect(exports.work).toThrow(problem)
  expect(exports.peek(65532)).toBe(7)
})

test('two programs of one module share nothing', () => {
  const [first, second] = [1, 2].map(() => load(`(memory 1) ${PEEK_AND_POKE}`).exports)
  first.poke(0, 1)
  expect([first.peek(0), second.peek(0)]).toEqual([1, 0])
})
