/** Builds a preset's system, and puts the machine's calls around it. */
import { FlatMemory, type Scheme } from '@mem/allocator'
import type { SwapStore } from '@mem/pager'
import { type RunOptions, run, runAsync } from '@mem/threads'
import { cCalls } from './c-calls.ts'
import { describe, MachineError } from './errors.ts'
import { Events } from './events.ts'
import { heapCalls } from './heap-calls.ts'
import { fixedArena } from './heaps/single-heap.ts'
import { views } from './inspect.ts'
import type { Machine } from './machine.ts'
import { type Choices, choose, type MachineOptions } from './options.ts'
import { MB, NONE, PAGE_SIZE } from './pages.ts'
import { Roster } from './roster.ts'
import type { System } from './system.ts'
import type { Geometry, MachineStats } from './views.ts'

/** Opens the kind of store that suits the platform. */
type OpenSwap = (options: { size: number }) => SwapStore

export function assemble(options: MachineOptions, openSwap: OpenSwap): Machine {
  const choices = choose(options)
  const events = new Events()
  const system = build(choices, openSwap, events)
  const roster = new Roster(system, events)
  const heap = heapCalls(roster)
  const inspector = views(roster)
  let busy = false
  let finalStats: MachineStats | undefined

  function begin(call: string, options: RunOptions = {}): RunOptions {
    roster.checkOpen()
    if (busy) throw new MachineError('BUSY', `${call}: the machine is running already. Spawn a thread, or make another`)
    if (typeof options !== 'object' || options === null) {
      throw new MachineError('INVALID_ARGUMENT', `${call}: options must be an object, not ${describe(options)}`)
    }
    const given = Object.entries(options).filter(([, value]) => value !== undefined)
    busy = true
    return { ...choices.runOptions, ...Object.fromEntries(given), hooks: roster.hooks(options.hooks) }
  }

  function finish(): void {
    busy = false
    roster.clear()
    events.rethrow()
  }

  return {
    ...heap,
    ...cCalls(roster, heap),
    ...inspector,
    memory: roster.view,
    geometry: geometryOf(choices, system),
    stats: () => (finalStats ? { ...finalStats } : inspector.stats()),

    run(main, options) {
      const completed = begin('run', options)
      try {
        return run(main, completed)
      } finally {
        finish()
      }
    },

    async runAsync(main, options) {
      const completed = begin('runAsync', options)
      try {
        return await runAsync(main, completed)
      } finally {
        finish()
      }
    },

    observe(listener) {
      roster.checkOpen()
      return events.observe(listener)
    },

    close() {
      if (roster.closed) return
      if (busy) throw new MachineError('BUSY', 'close: the machine is running. Close it once the run has ended')
      try {
        finalStats = inspector.stats()
      } finally {
        roster.closed = true
        roster.view.close()
        system.hardware.close()
      }
      events.rethrow()
    },
  }
}

function build({ preset, memory, scheme, eviction, swap }: Choices, openSwap: OpenSwap, events: Events): System {
  const opened = typeof swap === 'number' && swap >= PAGE_SIZE ? openSwap({ size: swap }) : undefined
  try {
    const system: System = preset.build({
      preset: preset.name,
      memory,
      scheme,
      eviction,
      swap: typeof swap === 'number' ? opened : swap,
      onMove(type, owner, page, frame) {
        events.emit?.({ type, thread: owner === NONE ? system.tenancy.holderOf(page * PAGE_SIZE) : owner, page, frame })
      },
    })
    return system
  } catch (error) {
    opened?.close()
    throw error
  }
}

function geometryOf({ preset, memory, scheme, eviction }: Choices, { hardware, tenancy, kernel }: System): Geometry {
  let sample: ReturnType<typeof sampleOf> | undefined
  const measured = () => {
    sample ??= sampleOf(scheme)
    return sample
  }
  return Object.freeze({
    preset: preset.name,
    scheme: scheme.name,
    eviction: eviction?.name,
    pageSize: PAGE_SIZE,
    memory,
    swap: hardware.geometry.swapSlots * PAGE_SIZE,
    kernelBytes: kernel?.bytes ?? 0,
    ...hardware.geometry,
    threadPages: tenancy.threadPages,
    maxThreads: kernel?.maxThreads ?? Number.POSITIVE_INFINITY,
    align: scheme.align,
    get headerSize() {
      return measured().headerSize
    },
    get smallestBlock() {
      return measured().size
    },
  })
}

/** The block that a scheme makes of one byte, in a heap made for the purpose. */
function sampleOf(scheme: Scheme): { headerSize: number; size: number } {
  const end = MB
  const arena = fixedArena({ memory: new FlatMemory(new ArrayBuffer(end)), start: PAGE_SIZE, end }, scheme)
  arena.malloc(1)
  return arena.blocks().find(({ free }) => !free) ?? { headerSize: 0, size: end }
}
