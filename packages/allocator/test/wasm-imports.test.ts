import { expect, test } from 'vitest'
import loadWabt from 'wabt'
import { createHeap, wasmImports } from '../src/index.ts'
import { bytesAt, everyScheme, refusal } from './support/heaps.ts'

/** A list of nodes { next, value, data }, where data is a zeroed array that is then lengthened. */
const LIST = `(module
  (import "env" "malloc" (func $malloc (param i32) (result i32)))
  (import "env" "calloc" (func $calloc (param i32 i32) (result i32)))
  (import "env" "realloc" (func $realloc (param i32 i32) (result i32)))
  (import "env" "aligned_alloc" (func $aligned (param i32 i32) (result i32)))
  (import "env" "free" (func $free (param i32)))
  (memory (export "memory") 1)
  (global (export "__heap_base") i32 (i32.const 1024))
  (func (export "aligned") (param i32 i32) (result i32) (call $aligned (local.get 0) (local.get 1)))
  (func (export "release") (param i32) (call $free (local.get 0)))
  (func (export "build") (param $count i32) (result i32) (local $list i32) (local $node i32) (local $data i32)
    (loop $next
      (local.set $node (call $malloc (i32.const 12)))
      (local.set $data (call $calloc (i32.const 2) (i32.const 4)))
      (i32.store (local.get $data) (local.get $count))
      (i32.store (local.get $node) (local.get $list))
      (i32.store offset=4 (local.get $node) (local.get $count))
      (i32.store offset=8 (local.get $node) (call $realloc (local.get $data) (i32.const 100)))
      (local.set $list (local.get $node))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $list))
  (func (export "consume") (param $list i32) (result i32) (local $sum i32) (local $node i32) (local $data i32)
    (loop $next
      (local.set $node (local.get $list))
      (local.set $data (i32.load offset=8 (local.get $node)))
      (local.set $sum (i32.add (local.get $sum) (i32.load offset=4 (local.get $node))))
      (local.set $sum (i32.add (local.get $sum) (i32.load (local.get $data))))
      (local.set $sum (i32.add (local.get $sum) (i32.load offset=4 (local.get $data))))
      (local.set $list (i32.load (local.get $node)))
      (call $free (local.get $data))
      (call $free (local.get $node))
      (br_if $next (local.get $list)))
    (local.get $sum)))`

async function instantiate() {
  const { buffer } = (await loadWabt()).parseWat('list.wat', LIST).toBinary({})
  const module = {}
  const open = () => (module.heap = createHeap({ wasm: module.memory, base: module.__heap_base.value, align: 16 }))
  const { instance } = await WebAssembly.instantiate(buffer, { env: wasmImports(open) })
  return Object.assign(module, instance.exports)
}

test('a module builds and frees a list, across growth', async () => {
  const module = await instantiate()
  const list = module.build(20_000)
  expect(module.memory.buffer.byteLength).toBeGreaterThan(2_000_000)
  expect(module.heap.stats().liveBlocks).toBe(40_000)
  expect(module.consume(list)).toBe(20_000 * 20_001)
  expect(module.heap.stats().liveBlocks).toBe(0)
  expect(() => module.release(list)).toThrow(refusal('INVALID_POINTER'))
})

test('sizes and pointers with the top bit set are unsigned', async () => {
  const module = await instantiate()
  expect(module.aligned(16, -1)).toBe(0)
  expect(module.aligned(16, 2 ** 31)).toBe(1024)
  const high = module.build(3)
  expect(high).toBeLessThan(0)
  expect(module.consume(high)).toBe(12)
})

test('what is no heap is refused', () => {
  expect(() => wasmImports({})).toThrow(refusal('INVALID_ARGUMENT'))
})

test.each([0, 24, -1])('aligned_alloc(%i, …) gives NULL', async (alignment) => {
  expect((await instantiate()).aligned(alignment, 48)).toBe(0)
})

test.each(everyScheme)('every pointer from %s suits max_align_t, and keeps its bytes', (_, scheme) => {
  const heap = createHeap({ size: 1 << 22, scheme })
  const used = heap.malloc(100_000)
  heap.memory.fill(used, 0xff, 100_000)
  heap.free(used)
  const c = wasmImports(heap)
  for (let bytes = 1; bytes < 100; bytes++) {
    const zeroed = c.calloc(bytes, 1)
    expect(bytesAt(heap, zeroed, bytes)).toEqual(new Uint8Array(bytes))
    heap.memory.fill(zeroed, bytes, bytes)
    const others = [c.malloc(bytes), c.aligned_alloc(4, bytes), c.realloc(0, bytes)]
    const shrunk = c.realloc(c.realloc(zeroed, 3 * bytes + 40), bytes)
    expect(bytesAt(heap, shrunk, bytes)).toEqual(new Uint8Array(bytes).fill(bytes))
    expect([zeroed, shrunk, ...others].filter((pointer) => pointer === 0 || pointer % 16)).toEqual([])
    expect(c.realloc(shrunk, 1 << 22)).toBe(0)
  }
  expect(heap.stats().liveBlocks).toBe(4 * 99)
})

test('a block that grows a byte at a time seldom moves', () => {
  const c = wasmImports(createHeap({ size: 1 << 22 }))
  let [pointer, moves] = [0, 0]
  for (let bytes = 1; bytes <= 100_000; bytes++) {
    const next = c.realloc(pointer, bytes)
    if (next !== pointer) moves++
    pointer = next
  }
  expect(moves).toBeLessThan(60)
})

test('a memory64 module passes bigints, and gets them back', () => {
  const heap = createHeap({ size: 4096 })
  const c = wasmImports(heap)
  const pointer = c.realloc(c.calloc(2n, 8n), 100n)
  expect([typeof pointer, c.malloc(-1n), c.malloc(2n ** 32n + 8n)]).toEqual(['bigint', 0n, 0n])
  expect(() => c.free(pointer + 2n ** 32n)).toThrow(refusal('INVALID_POINTER'))
  c.free(pointer)
  expect(heap.stats().liveBlocks).toBe(0)
})
