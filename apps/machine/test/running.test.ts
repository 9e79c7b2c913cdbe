import { explore, Mutex, sleep, spawn, wait, yieldNow } from '@mem/threads'
import { describe, expect, test } from 'vitest'
import { createMachine, SegmentationFault } from '../src/index.ts'
import { filled, holdsOnly, open, PAGE, PAGING, PRIVATE, small, thrown } from './support.ts'

describe('a run', () => {
  test("gives main's result once every thread has ended, and counts the switches", () => {
    const machine = open()
    const log = []
    const result = machine.run(function* () {
      spawn(function* () {
        log.push('child')
      })
      yield* yieldNow()
      spawn(function* () {
        log.push('late child')
      })
      return 7
    })
    expect([result, log, machine.stats().switches]).toEqual([7, ['child', 'late child'], 3])
  })

  test("follows the machine's scheduling, unless it has its own", () => {
    const machine = open({ scheduling: 'priority' })
    const order = (options) => {
      const log = []
      machine.run(function* () {
        for (const priority of [-2, -1]) {
          spawn({ priority }, function* () {
            log.push(priority)
          })
        }
      }, options)
      return log
    }
    expect([order(), order({ scheduling: undefined }), order({ scheduling: 'roundRobin' })]).toEqual([
      [-1, -2],
      [-1, -2],
      [-2, -1],
    ])
  })

  test("calls its user's hooks, and takes back a thread that they refuse", () => {
    const machine = open({ preset: 'paged' })
    const log = []
    const hooks = {
      spawn(thread) {
        if (thread.id > 0) throw new Error('no more')
      },
      switch: (thread) => log.push(`to ${thread.name}`),
      end: (thread) => log.push(`end of ${thread.name}`),
    }
    machine.run(
      function* () {
        const before = machine.stats()
        expect(() => spawn(function* () {})).toThrow('no more')
        expect(machine.stats()).toEqual(before)
      },
      { hooks },
    )
    expect(log).toEqual(['to main', 'end of main'])
  })

  test('is needed for private memory, and cannot be nested or closed', () => {
    const machine = open()
    expect(thrown(() => machine.malloc(1)).code).toBe('NO_THREAD')
    const pointer = machine.run(function* () {
      expect(thrown(() => machine.run(function* () {})).code).toBe('BUSY')
      expect(thrown(() => machine.close()).code).toBe('BUSY')
      return machine.malloc(1)
    })
    expect(thrown(() => machine.memory.getUint8(pointer))).toBeInstanceOf(SegmentationFault)
  })
})

describe('runAsync', () => {
  test.each(PRIVATE)('keeps each thread its own bytes across promises on %s', async (preset) => {
    const machine = small(preset, 8, 32)
    const verdicts = await machine.runAsync(function* () {
      const threads = [1, 2, 3].map((value) =>
        spawn(function* () {
          const pointer = filled(machine, 5 * PAGE, value)
          yield* wait(new Promise((resolve) => setTimeout(resolve, 4 - value)))
          yield* sleep(1)
          return holdsOnly(machine, pointer, 5 * PAGE, value)
        }),
      )
      const verdicts = []
      for (const thread of threads) verdicts.push(yield* thread.join())
      return verdicts
    })
    expect(verdicts).toEqual([true, true, true])
    expect(machine.stats().heldPages).toBe(0)
  })

  test("does not lend a waiting thread's memory to the host", async () => {
    const machine = open()
    await machine.runAsync(function* () {
      const pointer = filled(machine, 4, 1)
      const fromHost = (call) => wait(Promise.resolve().then(() => thrown(call).code))
      expect(yield* fromHost(() => machine.malloc(1))).toBe('NO_THREAD')
      expect(yield* fromHost(() => machine.memory.getUint8(pointer))).toBe('SIGSEGV')
      expect(machine.memory.getUint8(pointer)).toBe(1)
    })
    expect(machine.stats().switches).toBe(0)
  })
})

describe.each(PRIVATE)('explore on %s', (preset) => {
  const counting = (locked) =>
    function* (machine) {
      const counter = machine.shalloc(4)
      machine.memory.setUint32(counter, 0)
      const mutex = new Mutex()
      const increment = function* () {
        const own = machine.malloc(4)
        if (locked) yield* mutex.lock()
        machine.memory.copy(own, counter, 4)
        yield* yieldNow()
        machine.memory.setUint32(counter, machine.memory.getUint32(own) + 1)
        if (locked) mutex.unlock()
      }
      for (const thread of [spawn(increment), spawn(increment)]) yield* thread.join()
      if (machine.memory.getUint32(counter) !== 2) throw new Error('an update was lost')
    }
  const options = { strategy: 'exhaustive', machine: () => small(preset, 4, 4) }

  test('finds a lost update in shared memory, and its schedule replays', () => {
    const { failure } = explore(counting(false), options)
    expect(failure.error.message).toContain('an update was lost')
    const machine = open({ preset })
    expect(() => machine.run(() => counting(false)(machine), { schedule: failure.schedule })).toThrow('update was lost')
  })

  test('passes the program once it takes a lock', () => {
    const result = explore(counting(true), options)
    expect(result.failure).toBeUndefined()
    expect(result.complete).toBe(true)
    expect(result.runs).toBeGreaterThan(1)
  })
})

describe.each(PAGING)('looking at %s', (preset) => {
  const crowd = (machine, look) =>
    machine.run(function* () {
      for (const value of [1, 2, 3]) {
        spawn(function* () {
          const pointer = filled(machine, 5 * PAGE, value)
          yield* yieldNow()
          look()
          expect(holdsOnly(machine, pointer, 5 * PAGE, value)).toBe(true)
          yield* yieldNow()
        })
      }
    })

  test('moves no page', () => {
    const machine = small(preset, 8, 16)
    crowd(machine, () => {
      const snapshot = () => [machine.stats(), machine.frames(), machine.pages(), machine.swapExtents()]
      const before = snapshot()
      machine.check()
      for (const { id } of machine.threads()) expect(machine.blocks(id).filter(({ free }) => !free)).toHaveLength(1)
      machine.peek(0, machine.geometry.memory).fill(0)
      expect(snapshot()).toEqual(before)
    })
  })

  test('shows each page in the frame or the part of swap that has its bytes', () => {
    const machine = small(preset, 8, 16)
    crowd(machine, () => {
      const [frames, extents] = [machine.frames(), machine.swapExtents()]
      for (const { page, owner, frame, swapOffset } of machine.pages()) {
        if (frame >= 0) {
          expect(frames[frame]).toMatchObject({ use: 'private', owner, page })
          expect([0, owner]).toContain(machine.peek(frame * PAGE + 2000, 1)[0])
        } else if (swapOffset >= 0) {
          expect(extents.find(({ offset, size }) => swapOffset >= offset && swapOffset < offset + size).owner).toBe(
            owner,
          )
        }
      }
      expect(extents.length).toBeGreaterThan(0)
    })
  })

  test('reports as many events as the statistics count', () => {
    const machine = small(preset, 8, 16)
    const counts = { fault: 0 }
    const stop = machine.observe(({ type, thread }) => {
      counts[type] = (counts[type] ?? 0) + 1
      expect(machine.threads().map(({ id }) => id)).toContain(thread)
      machine.frames()
    })
    crowd(machine, () => {})
    const { faults, swapIns, swapOuts, switches } = machine.stats()
    const expected = {
      spawn: 4,
      end: 4,
      malloc: 3,
      switch: switches + 1,
      fault: faults,
      swapIn: swapIns,
      swapOut: swapOuts,
    }
    expect(counts).toEqual(expected)
    stop()
    crowd(machine, () => {})
    expect(counts).toEqual(expected)
  })
})

test("a listener's error waits for the end of the run", () => {
  const machine = open()
  machine.observe(() => {
    throw new Error('from the listener')
  })
  let finished = false
  expect(() =>
    machine.run(function* () {
      finished = holdsOnly(machine, filled(machine, 10, 1), 10, 1)
    }),
  ).toThrow('from the listener')
  expect(finished).toBe(true)
})

test('check finds a header that has been written over', () => {
  const machine = open({ preset: 'contiguous' })
  machine.run(function* () {
    const pointer = machine.malloc(100)
    machine.malloc(100)
    machine.memory.fill(pointer, 0x7f, 120)
    expect(thrown(machine.check).code).toBe('CORRUPT')
  })
})

test.each(PRIVATE)('a closed %s keeps its statistics, and refuses all else', (preset) => {
  const machine = createMachine({ preset })
  const shared = machine.shalloc(4)
  const stats = machine.stats()
  machine.close()
  machine.close()
  expect(machine.stats()).toEqual(stats)
  const uses = [
    () => machine.run(function* () {}),
    () => machine.malloc(1),
    () => machine.shalloc(1),
    () => machine.free(shared),
    () => machine.memory.getUint8(shared),
    machine.frames,
    machine.check,
  ]
  for (const use of uses) expect(thrown(use).code).toBe('CLOSED')
})
