/**
 * Builds a hash index ten times the size of its RAM budget, and queries it. Buckets are chains of malloc'ed nodes.
 *
 *   node   │ next │ value │ length │ key … │
 *          0      4       8        10
 *
 * Usage: node hash-index.mjs [budget in MiB]
 */
import { createHeap, NULL } from '@mem/allocator'
import { createPager } from '@mem/pager'
import { fileSwap } from '@mem/pager/node'

const [NEXT, VALUE, LENGTH, KEY] = [0, 4, 8, 10]
const budget = Number(process.argv[2] ?? 4) * 2 ** 20
const pager = createPager({ memory: budget, swap: fileSwap({ size: 2 ** 32 }) })
const heap = createHeap({ space: pager.createSpace(2 ** 32) })
const { memory } = heap

const buckets = Math.ceil(budget / 8)
const table = heap.calloc(buckets, 4)

/** The address of the head of a key's chain, by FNV-1a. */
function headOf(key) {
  const hash = key.reduce((hash, byte) => Math.imul(hash ^ byte, 16777619), 2166136261)
  return table + 4 * ((hash >>> 0) % buckets)
}

function insert(key, value) {
  const node = heap.malloc(KEY + key.length)
  if (node === NULL) throw new Error('memory and swap are full')
  const head = headOf(key)
  memory.setUint32(node + NEXT, memory.getUint32(head))
  memory.setUint32(node + VALUE, value)
  memory.setUint16(node + LENGTH, key.length)
  memory.write(node + KEY, key)
  memory.setUint32(head, node)
}

function find(key) {
  const stored = Buffer.alloc(key.length)
  for (let node = memory.getUint32(headOf(key)); node !== NULL; node = memory.getUint32(node + NEXT)) {
    if (memory.getUint16(node + LENGTH) !== key.length) continue
    memory.read(node + KEY, stored)
    if (stored.equals(key)) return memory.getUint32(node + VALUE)
  }
}

const keyOf = (number) => Buffer.from(`/shelves/${number % 997}/crates/${number}/`.padEnd(80, '.'))

let keys = 0
for (; pager.stats().heldPages * pager.pageSize < 10 * budget; keys++) insert(keyOf(keys), keys)

const queries = Array.from({ length: 10_000 }, () => Math.floor(Math.random() * 2 * keys))
const right = queries.filter((number) => find(keyOf(number)) === (number < keys ? number : undefined))
const { swapIns, swapOuts } = pager.stats()
console.log(`${keys} keys in ${(10 * budget) / 2 ** 20} MiB, with ${budget / 2 ** 20} MiB of memory`)
console.log(`${right.length} of ${queries.length} queries right; ${swapOuts} pages written, ${swapIns} read`)
pager.close()
