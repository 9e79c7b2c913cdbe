/** Uses each library where it leans on its runtime: files, timers, workers, gzip and WebAssembly. Prints JSON. */
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { Worker } from 'node:worker_threads'
import { gzipSync } from 'node:zlib'

const require = createRequire(import.meta.url)
const load = (name) => (process.argv[2] === 'require' ? require(`@mem/${name}`) : import(`@mem/${name}`))

const uses = {
  async allocator() {
    const { createHeap, createSharedHeap } = await load('allocator')
    const heap = createHeap({ wasm: new WebAssembly.Memory({ initial: 1 }) })
    const pointer = heap.malloc(1 << 20)
    heap.memory.setUint32(pointer + 999_996, 7)
    const shared = createSharedHeap({ size: 1 << 20 })
    const script = `import { workerData } from 'node:worker_threads'
      import { attachSharedHeap } from '@mem/allocator'
      attachSharedHeap(workerData).malloc(8)`
    writeFileSync('worker.mjs', script)
    await once(new Worker(new URL('worker.mjs', import.meta.url), { workerData: shared.buffer }), 'exit')
    return [heap.memory.getUint32(pointer + 999_996), shared.stats().liveBlocks]
  },
  async pager() {
    const [{ createPager }, { fileSwap }] = [await load('pager'), await load('pager/node')]
    const pager = createPager({ memory: 64 << 10, swap: fileSwap({ size: 8 << 20 }) })
    const space = pager.createSpace(4 << 20)
    let sum = 0
    for (let page = 0; page < 1000; page++) space.setUint32(page * 4096, page)
    for (let page = 0; page < 1000; page++) sum += space.getUint32(((page * 7) % 1000) * 4096)
    const swapped = pager.stats().swapIns > 0
    pager.close()
    return [sum, swapped]
  },
  async threads() {
    const { runAsync, sleep, spawn, wait } = await load('threads')
    return runAsync(function* () {
      const thread = spawn(function* () {
        yield* sleep(2)
        return yield* wait(Promise.resolve(7))
      })
      return yield* thread.join()
    })
  },
  async harness() {
    const [{ readTrace }, { bundledTraces, readTraceFile }] = [await load('harness'), await load('harness/node')]
    const members = await readTrace(Buffer.concat([gzipSync('1\n'), gzipSync('2\n')]))
    const missing = await readTraceFile('missing').catch((error) => error.message)
    return [(await readTraceFile(bundledTraces()[0])).peakLiveBytes, members.pages.length, missing]
  },
  async machine() {
    const machine = (await load('machine')).createMachine({ memory: 1 << 20 })
    const byte = machine.run(function* () {
      const pointer = machine.malloc(4 << 20)
      machine.memory.fill(pointer, 7, 4 << 20)
      return machine.memory.getUint8(pointer)
    })
    machine.close()
    return byte
  },
  async collections() {
    const map = (await load('collections')).createMap({ key: 'string', value: 'float64', memory: 128 << 10 })
    for (let index = 0; index < 40_000; index++) map.update(`clé ${index % 20_000}`, (count) => (count ?? 0) + 1)
    const result = [map.size, map.get('clé 5')]
    map.close()
    return result
  },
  async wasm() {
    const { loadProgram } = await load('wasm')
    const program = loadProgram(readFileSync('sort.wasm'), { memory: 1 << 20, args: ['sort', '300000'] })
    const status = program.run()
    program.close()
    return status
  },
}

const results = {}
for (const [name, use] of Object.entries(uses)) results[name] = await use()
console.log(JSON.stringify(results))
