import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { describe, expect, test } from 'vitest'
import { createHeap, NULL } from '../src/index.ts'
import { bundled } from './support/bundle.ts'
import { everyScheme, exhaust } from './support/heaps.ts'

const PAGE = 65536

describe.each(everyScheme)('%s in a wasm memory', (_, scheme) => {
  test('goes on when it, or anyone else, grows the memory, and says so', () => {
    const wasm = new WebAssembly.Memory({ initial: 1 })
    const sizes = []
    const heap = createHeap({ wasm, base: 1024, scheme, onGrow: (memory) => sizes.push(memory.byteLength) })
    const first = heap.malloc(16)
    heap.memory.setUint32(first, 7, true)
    const large = heap.malloc(3 * PAGE)
    expect(sizes).toEqual([wasm.buffer.byteLength])
    wasm.grow(2)
    heap.memory.setUint32(large, 9, true)
    expect(sizes).toHaveLength(2)
    const moved = heap.realloc(first, 100)
    expect([moved, large].map((pointer) => new DataView(wasm.buffer).getUint32(pointer, true))).toEqual([7, 9])
    heap.check()
  })

  test('grows enough for a request at the very edge of a page', () => {
    for (let bytes = PAGE - 40; bytes <= PAGE + 8; bytes += 4) {
      const heap = createHeap({ wasm: new WebAssembly.Memory({ initial: 0 }), scheme })
      const pointer = heap.malloc(bytes)
      expect(pointer).not.toBe(NULL)
      expect(pointer + heap.usableSize(pointer)).toBeLessThanOrEqual(heap.memory.byteLength)
    }
  })

  test.each([
    ['its limit', {}, { limit: 4 * PAGE }],
    ["the memory's maximum", { maximum: 4 }, {}],
  ])('stops at %s', (_, descriptor, options) => {
    const wasm = new WebAssembly.Memory({ initial: 0, ...descriptor })
    const heap = createHeap({ wasm, scheme, ...options })
    // Some round up. `quickFit` does not where it knows that the heap is small.
    const roundsUp = /^(page|buddy)/.test(scheme.name) || (scheme.name === 'quickFit' && 'maximum' in descriptor)
    expect(exhaust(heap, 50_000)).toHaveLength(roundsUp ? 4 : 5)
    expect(wasm.buffer.byteLength).toBe(4 * PAGE)
    heap.check()
  })
})

test('a shared wasm memory that another worker has grown', async () => {
  const wasm = new WebAssembly.Memory({ initial: 1, maximum: 16, shared: true })
  const heap = createHeap({ wasm })
  heap.malloc(8)
  await once(new Worker("require('node:worker_threads').workerData.grow(4)", { eval: true, workerData: wasm }), 'exit')
  const pointer = heap.malloc(3 * PAGE)
  heap.memory.setUint8(pointer + 3 * PAGE - 1, 5)
  expect(new Uint8Array(wasm.buffer)[pointer + 3 * PAGE - 1]).toBe(5)
})

test.each([ArrayBuffer, SharedArrayBuffer])('a %o with a maxByteLength grows on demand, up to that', (Buffer) => {
  const buffer = new Buffer(0, { maxByteLength: 4 * PAGE })
  const heap = createHeap({ buffer })
  heap.memory.fill(heap.malloc(100), 1, 100)
  expect(buffer.byteLength).toBe(PAGE)
  expect(exhaust(heap, PAGE)).toHaveLength(3)
})

/** Makes a wasm memory of a newer kind, or says that this Node cannot. */
function ifSupported(feature, make) {
  try {
    return make()
  } catch {
    process.stderr.write(`Skipping ${feature}: this Node lacks it.\n`)
  }
}

const memory64 = ifSupported('memory64', () => new WebAssembly.Memory({ initial: 1n, address: 'i64' }))

test.skipIf(!memory64)('a memory64 grows, and is used up to 4 GiB', () => {
  const heap = createHeap({ wasm: memory64 })
  const pointers = exhaust(heap, 2 ** 30 - PAGE)
  expect([pointers.length, memory64.buffer.byteLength <= 2 ** 32]).toEqual([4, true])
  memory64.grow(100n)
  heap.memory.setUint32(pointers[3], 7, true)
  expect(new DataView(memory64.buffer).getUint32(pointers[3], true)).toBe(7)
})

const resizable = (shared) => new WebAssembly.Memory({ initial: 1, maximum: 8, shared }).toResizableBuffer()

test.skipIf(!ifSupported('toResizableBuffer', resizable)).each([false, true])(
  "a slice of a wasm memory's resizable buffer (shared: %o) is granted to its end, which is no page's",
  (shared) => {
    const heap = createHeap({ buffer: resizable(shared), byteOffset: 1000, byteLength: 100_000 })
    heap.memory.fill(heap.malloc(90_000), 1, 90_000)
    expect(heap.malloc(20_000)).toBe(NULL)
  },
)

test.each(['fast', 'tlsf'])('%s grants 664,908 bytes where 699,050 are free', (name) => {
  expect(createHeap({ size: 699_050, scheme: new Map(everyScheme).get(name) }).malloc(664_908)).not.toBe(NULL)
})

/** Runs `work` in a process of its own, where the heap's size and the collector can be watched. */
function alone(work) {
  const input = `${bundled()};Promise.resolve((${work})()).then(console.log)`
  return Number(execFileSync(process.execPath, ['--expose-gc'], { input, encoding: 'utf8' }))
}

test('a heap of 4 GiB takes little memory until it is used', () => {
  const growth = alone(() => {
    const before = process.memoryUsage.rss()
    const heaps = Object.values(mem.schemes).filter(({ name }) => name !== 'compact')
    const kept = heaps.map((scheme) => mem.createHeap({ size: 2 ** 32, scheme }))
    for (const heap of kept) heap.malloc(1000)
    return process.memoryUsage.rss() - before
  })
  expect(growth).toBeLessThan(16 * 2 ** 20)
})

test('fast makes no garbage', () => {
  const bytesPerCall = alone(() => {
    const heap = mem.createHeap({ size: 2 ** 26 })
    const pointers = new Uint32Array(512)
    const churn = (calls) => {
      for (let call = 0; call < calls; call++) {
        const at = Math.imul(call, 7919) & 511
        const bytes = 1 + (Math.imul(call, 40503) & (call & 7 ? 127 : 8191))
        if (call % 5 > 0) heap.free(pointers[at])
        pointers[at] = call % 5 > 0 ? heap.malloc(bytes) : heap.realloc(pointers[at], bytes)
      }
    }
    for (let round = 0; round < 30; round++) churn(100_000)
    gc()
    const before = process.memoryUsage().heapUsed
    churn(50_000)
    return Math.abs(process.memoryUsage().heapUsed - before) / 50_000
  })
  expect(bytesPerCall).toBeLessThan(4)
})
