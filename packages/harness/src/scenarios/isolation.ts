/** Scenarios 13, 14 and 16: what threads share, what they cannot touch, and how many there can be. */
import { NULL } from '@mem/allocator'
import { Barrier, Mutex, spawn, yieldNow } from '@mem/threads'
import { together } from './capacity.ts'
import { hasPrivatePages, type ScenarioGeometry } from './machine.ts'
import type { Script } from './scenario.ts'

const WORKERS = 4
const UPDATES = 25
/** More than any header takes, so that a page less this much fills one page and no more. */
const HEADER_ROOM = 128

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code
}

/** Where no pages are set aside for sharing, there is no limit to report. */
function limit({ sharedPages }: ScenarioGeometry, pages: number): string {
  return sharedPages > 0 ? `; NULL after ${pages} pages` : ''
}

export const sharing: Script = {
  name: 'a shared counter under a mutex',
  expect: ({ layout }) => `the counter is ${WORKERS * UPDATES}${limit(layout.geometry, layout.geometry.sharedPages)}`,
  *play({ machine }) {
    const { memory, geometry } = machine
    const counter = yield* together(1, function* () {
      const pointer = machine.shalloc(4)
      memory.setUint32(pointer, 0)
      return pointer
    })
    const mutex = new Mutex()
    yield* together(WORKERS, function* () {
      for (let update = 0; update < UPDATES; update++) {
        yield* mutex.lock()
        const value = memory.getUint32(counter)
        yield* yieldNow()
        memory.setUint32(counter, value + 1)
        mutex.unlock()
      }
      return 0
    })
    const total = memory.getUint32(counter)
    machine.free(counter)
    const pages = Array.from({ length: 2 * geometry.sharedPages }, () =>
      machine.shalloc(geometry.pageSize - HEADER_ROOM),
    )
    for (const pointer of pages) machine.free(pointer)
    return `the counter is ${total}${limit(geometry, pages.indexOf(NULL))}`
  },
}

export const trespass: Script = {
  name: "a thread frees and reads another's pointer",
  appliesTo: hasPrivatePages,
  expect: () => "the free is refused; the read is a SegmentationFault; the owner's bytes are intact",
  *play({ machine, filler }) {
    const block = filler.demand(100)
    let free = 'granted'
    let read = 'granted'
    const intruder = spawn(function* () {
      try {
        machine.free(block.pointer)
      } catch (error) {
        free = codeOf(error) === 'INVALID_POINTER' ? 'refused' : String(error)
      }
      machine.memory.getUint8(block.pointer)
    })
    try {
      yield* intruder.join()
    } catch (error) {
      read = `a ${(error as Error).name}`
    }
    filler.free(block)
    return `the free is ${free}; the read is ${read}; the owner's bytes are intact`
  },
}

export const threadLimit: Script = {
  name: 'one thread too many',
  appliesTo: ({ maxThreads }) => Number.isFinite(maxThreads),
  expect: ({ layout }) => `thread ${layout.geometry.maxThreads + 1} is refused, and accepted once one has ended`,
  *play({ layout }) {
    const { maxThreads } = layout.geometry
    const attempt = () => {
      try {
        spawn(function* () {})
        return 'accepted'
      } catch (error) {
        return codeOf(error) === 'THREAD_LIMIT' ? 'refused' : String(error)
      }
    }
    // Main and all the threads but one meet here, so that only that one can end in between.
    const gate = new Barrier(maxThreads - 1)
    for (let index = 2; index < maxThreads; index++) {
      spawn(function* () {
        yield* gate.wait()
      })
    }
    const brief = spawn(function* () {})
    const full = attempt()
    yield* brief.join()
    const later = attempt()
    yield* gate.wait()
    return `thread ${maxThreads + 1} is ${full}, and ${later} once one has ended`
  },
}
