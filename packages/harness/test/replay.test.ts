import { createHeap, fast, NULL } from '@mem/allocator'
import { createPager, memorySwap } from '@mem/pager'
import { currentThread, run } from '@mem/threads'
import { describe, expect, test } from 'vitest'
import { measureScheme, parseTrace, Replay, replay, replayOnMachine } from '../src/index.ts'
import { bundledTraces, readTraceFile } from '../src/node.ts'
import { fixture } from './traces.ts'

const flat = (size = 1 << 20) => createHeap({ size })

/** The calls of `heap`, with some replaced. */
function altered(heap, changes) {
  const calls = ['malloc', 'realloc', 'free'].map((name) => [name, heap[name].bind(heap)])
  return { memory: heap.memory, ...Object.fromEntries(calls), ...changes }
}

function flip(memory, address) {
  memory.setUint8(address, ~memory.getUint8(address))
}

test("a real program's calls replay with every byte right, and leave the heap empty", async () => {
  const heap = flat(16 << 20)
  expect(replay(await readTraceFile(bundledTraces()[3], { name: 'cc1' }), heap)).toEqual({
    trace: 'cc1',
    ops: 68_821,
    peakLiveBytes: 2_919_886,
    liveBytesAtEnd: 0,
    failedAllocations: 0,
    corruptBytes: 0,
  })
  expect(heap.stats().liveBlocks).toBe(0)
})

test('steps as far as it is asked, and shows the live blocks', () => {
  const heap = flat()
  const run = new Replay(parseTrace(fixture('classic.rep')), heap)
  run.step(3)
  expect(run).toMatchObject({ position: 3, done: false, liveBytes: 768 })
  expect([run.sizes[1], heap.usableSize(run.pointers[1]) >= 640]).toEqual([640, true])
  run.step(100)
  expect(run).toMatchObject({ position: 7, done: true, liveBytes: 0, peakLiveBytes: 896 })
})

test('asks for the alignments of the trace', () => {
  const run = new Replay(parseTrace('--1-- malloc(1) = 0x8\n--1-- memalign(al 4096, size 1) = 0x1000'), flat())
  run.step(2)
  expect([run.pointers[2] > 0, run.pointers[2] % 4096]).toEqual([true, 0])
})

test('counts a failed allocation, and skips its free', () => {
  const result = replay(parseTrace(fixture('too-large.rep')), flat())
  expect(result).toMatchObject({ ops: 4, failedAllocations: 1, peakLiveBytes: 64, liveBytesAtEnd: 0, corruptBytes: 0 })
})

test('a failed realloc keeps its block, and the realloc of a failed block allocates', () => {
  const result = replay(parseTrace('a 0 100\nr 0 9999999\na 1 9999999\nr 1 5'), flat())
  expect(result).toMatchObject({ failedAllocations: 2, liveBytesAtEnd: 105, corruptBytes: 0 })
})

test('with verify off, no byte is touched', () => {
  const run = new Replay(parseTrace(fixture('classic.rep')), altered(flat(), { memory: undefined }), { verify: false })
  run.step(7)
  expect(run.result()).toMatchObject({ ops: 7, peakLiveBytes: 896 })
})

describe('verification', () => {
  test.each([
    ['freed', 'f 0'],
    ['grown, then freed', 'r 0 90000\nf 0'],
    ['shrunk past the byte', 'r 0 10\nf 0'],
    ['shrunk, then freed', 'r 0 45000\nf 0'],
    ['never freed', 'f -1'],
  ])('counts a wrong byte once in a block that is %s', (_, rest) => {
    const heap = flat()
    const run = new Replay(parseTrace(`a 0 50000\n${rest}`), heap)
    run.step()
    flip(heap.memory, run.pointers[1] + 40_000)
    run.step(9)
    expect(run.corruptBytes).toBe(1)
  })

  test('catches blocks that overlap', () => {
    const result = replay(parseTrace('a 0 100\na 1 100'), altered(flat(), { malloc: () => 64 }))
    expect(result.corruptBytes).toBeGreaterThan(90)
  })

  test('catches a realloc that does not copy', () => {
    const heap = flat()
    const result = replay(parseTrace('a 0 100\nr 0 5000'), altered(heap, { realloc: (_, size) => heap.malloc(size) }))
    expect(result.corruptBytes).toBe(100)
  })

  test.each([0, 1])('over a swap store that flips %i bytes, as many are corrupt', (flips) => {
    const store = memorySwap({ size: 4 << 20 })
    let reads = 0
    const swap = {
      size: store.size,
      write: (position, from) => store.write(position, from),
      close: () => store.close(),
      read(position, into) {
        const moved = store.read(position, into)
        if (++reads === 20 && flips) into[2000] ^= 1
        return moved
      },
    }
    // The pager's own checksums would catch the byte first.
    const pager = createPager({ memory: 64 << 10, swap, checksums: false })
    const result = replay(parseTrace('a 0 1000000\nf 0'), createHeap({ space: pager.createSpace(4 << 20) }))
    pager.close()
    expect(reads).toBeGreaterThan(20)
    expect(result.corruptBytes).toBe(flips)
  })
})

describe('on a machine', () => {
  const stats = () => ({ faults: 1, swapIns: 2, swapOuts: 3, switches: 4 })
  const machineOver = (heap, changes) => altered(heap, { run, stats, ...changes })
  const traces = ['classic.rep', 'corners.rep'].map((name) => parseTrace(fixture(name), { name }))

  test('each trace has a thread, and they take turns', () => {
    const turns = []
    const onSlice = (index, replays) => turns.push(`${currentThread().id}:${replays[index].position}`)
    const report = replayOnMachine(machineOver(flat()), traces, { slice: 4, onSlice })
    expect(turns).toEqual(['1:4', '2:4', '1:7', '2:8', '2:9'])
    expect(report).toMatchObject({
      ok: true,
      ...stats(),
      threads: [{ trace: 'classic.rep' }, { liveBytesAtEnd: 1050 }],
    })
  })

  test("two threads on one trace write different bytes, so that one cannot pass for the other's", () => {
    const trace = parseTrace('a 0 100\nf 0')
    const report = replayOnMachine(machineOver(flat(), { malloc: () => 64, free() {} }), [trace, trace])
    expect(report.ok).toBe(false)
  })

  test('a failed allocation is not ok', () => {
    expect(replayOnMachine(machineOver(flat(), { malloc: () => NULL }), traces).ok).toBe(false)
  })

  test('the first error stops every thread, and is thrown as it is', () => {
    const error = new Error('disk full')
    let calls = 0
    const malloc = () => {
      calls++
      throw error
    }
    expect(() => replayOnMachine(machineOver(flat(), { malloc }), traces)).toThrow(/^disk full$/)
    expect(calls).toBe(1)
  })
})

test('a measurement has the footprint that the heap itself reports', () => {
  const trace = parseTrace(fixture('cpp.valgrind.log'))
  const heap = flat(1 << 24)
  const { peakLiveBytes } = replay(trace, heap)
  const { peakFootprint } = heap.stats()
  const measurement = measureScheme(trace, fast, { size: 1 << 24, budgetMs: 0 })
  expect(measurement).toMatchObject({ scheme: 'fast', peakFootprint, utilization: peakLiveBytes / peakFootprint })
  expect(measurement.nsPerOp).toBeGreaterThan(0)
})

test('wrong arguments are refused by name', () => {
  const trace = parseTrace('a 0 1')
  expect(() => replay(parseTrace('1'), flat())).toThrow('expected an allocation trace')
  expect(() => replay(trace, {})).toThrow('a heap or a machine')
  expect(() => new Replay(trace, flat()).step(-1)).toThrow('count')
  expect(() => replayOnMachine(flat(), [trace])).toThrow('takes a machine')
  expect(() => measureScheme(trace, 'fast')).toThrow('takes a scheme')
  expect(() => measureScheme(trace, fast, { budget: 1 })).toThrow('budget is no option')
})
