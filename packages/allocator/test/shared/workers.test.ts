import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { chromiumOptions, serveBlankPage } from '../../../../tools/chromium.ts'
import { attachSharedHeap, createSharedHeap, NULL } from '../../src/index.ts'
import { bundled } from '../support/bundle.ts'
import { exhaust, refusal } from '../support/heaps.ts'

const LIBRARY = bundled()
/** The word of the lock. */
const LOCK = 16

/** Calls `work(heap, data)` in a real worker. Its first message is the heap's id, and its second the result. */
function start(work, buffer, data) {
  const code = `${LIBRARY}
    const { parentPort, workerData } = require('node:worker_threads')
    const heap = mem.attachSharedHeap(workerData.buffer)
    parentPort.postMessage(heap.id)
    parentPort.postMessage((${work})(heap, workerData.data))`
  const worker = new Worker(code, { eval: true, workerData: { buffer, data } })
  onTestFinished(() => worker.terminate())
  const messages = []
  worker.on('message', (message) => messages.push(message))
  return { worker, messages, result: once(worker, 'exit').then(() => messages[1]) }
}

/** Swaps blocks with other workers through `mail`. Each block holds its length, and a byte made from it. */
function trade(heap, { mail, seed, steps }) {
  const { memory } = heap
  let [state, damaged, received] = [seed, 0, 0]
  for (let step = 0; step < steps; step++) {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0
    const bytes = 8 + ((state >>> 8) % (state >>> 28 ? 200 : 6000))
    const pointer = step % 7 ? heap.malloc(bytes) : heap.realloc(heap.malloc(600), bytes)
    if (pointer === 0) return 'NULL'
    memory.fill(pointer, bytes, bytes)
    memory.setUint32(pointer, bytes | (seed << 16))
    const other = Atomics.exchange(mail, (state >>> 12) % mail.length, pointer)
    if (other === 0) continue
    const length = memory.getUint32(other) & 0xffff
    if (memory.getUint32(other) >>> 16 !== seed) received++
    for (let at = 4; at < length; at += 3) if (memory.getUint8(other + at) !== (length & 255)) damaged++
    heap.free(other)
  }
  return { damaged, traded: received > 0 }
}

const newMail = () => new Int32Array(new SharedArrayBuffer(4 * 256))

test.each([2 ** 19, 2 ** 24])(
  'four workers free one another’s blocks in %i bytes, and none is damaged or lost',
  async (size) => {
    const heap = createSharedHeap({ size })
    const { largestFree } = heap.stats()
    const mail = newMail()
    const results = await Promise.all(
      [1, 2, 3, 4].map((seed) => start(trade, heap.buffer, { mail, seed, steps: 200_000 }).result),
    )
    expect(results.map(({ damaged }) => damaged)).toEqual([0, 0, 0, 0])
    expect(results.some(({ traded }) => traded)).toBe(true)
    for (const pointer of mail) heap.free(pointer)
    heap.check()
    expect(heap.malloc(largestFree)).not.toBe(NULL)
  },
)

test('of two workers that race to free the same blocks, just one succeeds with each', async () => {
  const heap = createSharedHeap({ size: 2 ** 24 })
  const pointers = [...exhaust(heap, 24, 20_000), ...exhaust(heap, 600, 5000)]
  const freeAll = (heap, { pointers, gate }) => {
    Atomics.add(gate, 0, 1)
    while (Atomics.load(gate, 0) < 2);
    return pointers.filter((pointer) => {
      try {
        heap.free(pointer)
        return true
      } catch {
        return false
      }
    }).length
  }
  const data = { pointers, gate: newMail() }
  const [one, other] = await Promise.all([1, 2].map(() => start(freeAll, heap.buffer, data).result))
  expect(one + other).toBe(pointers.length)
  heap.check()
})

test('after a worker is killed at any point, recover makes the heap whole', async () => {
  const churn = (heap) => {
    const pointers = new Int32Array(16)
    for (let step = 0; ; step++) {
      heap.free(pointers[step % 16])
      pointers[step % 16] = heap.realloc(heap.alignedAlloc(64, 600 + (step % 997)), 30 + (step % 2003))
    }
  }
  const heap = createSharedHeap({ size: 2 ** 22, lockTimeout: 20 })
  const kept = heap.malloc(1000)
  heap.memory.fill(kept, 7, 1000)
  let repairs = 0
  for (let round = 0; round < 200 && repairs < 8; round++) {
    const { worker } = start(churn, heap.buffer)
    const [id] = await once(worker, 'message')
    await new Promise((resolve) => setTimeout(resolve, 3))
    await worker.terminate()
    const wasLocked = new Int32Array(heap.buffer)[LOCK] !== 0
    if (wasLocked) expect(() => heap.malloc(5000)).toThrow(refusal('LOCK_TIMEOUT', `heap.recover(${id})`))
    expect(heap.recover(id)).toBe(wasLocked)
    repairs += Number(wasLocked)
    heap.check()
  }
  expect(repairs).toBe(8)
  expect(new Uint8Array(heap.buffer, kept, 1000).every((byte) => byte === 7)).toBe(true)
  for (const { pointer, free } of heap.blocks()) if (!free) heap.free(pointer)
  expect(attachSharedHeap(heap.buffer).malloc((3.7 * 2 ** 20) | 0)).not.toBe(NULL)
})

const browserOptions = chromiumOptions('the shared heap in a browser')

test.skipIf(!browserOptions)("a page's main thread, which may not sleep, waits for a worker's lock", async () => {
  const server = await serveBlankPage()
  onTestFinished(() => server.close())
  const browser = await chromium.launch(browserOptions)
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  await page.goto(server.url)
  await page.addScriptTag({ content: LIBRARY })
  const outcome = await page.evaluate(async (lock) => {
    const heap = mem.createSharedHeap({ size: 2 ** 20 })
    const holdLock = `onmessage = ({ data }) => {
      const words = new Int32Array(data)
      Atomics.store(words, ${lock}, 198)
      postMessage('locked')
      while (Atomics.load(words, ${lock}) === 198);
      for (const end = performance.now() + 50; performance.now() < end; );
      Atomics.store(words, ${lock}, 0)
    }`
    const worker = new globalThis.Worker(URL.createObjectURL(new Blob([holdLock])))
    worker.postMessage(heap.buffer)
    await new Promise((resolve) => worker.addEventListener('message', resolve))
    return heap.usableSize(heap.malloc(5000))
  }, LOCK)
  expect(outcome).toBe(5000)
})
