/** Builds a preset's system, and puts the MMU, the thread table and the machine's calls around it. */
import type { SwapStore } from '@mem/pager'
import { type RunOptions, run, runAsync } from '@mem/threads'
import { cCalls } from './c-api.ts'
import { describe, MachineError, refuseArgument } from './errors.ts'
import { geometryOf } from './inspect/geometry.ts'
import { snapshots } from './inspect/snapshots.ts'
import type { MachineEvent, MachineStats } from './inspect/types.ts'
import { Listeners } from './listeners.ts'
import type { Machine } from './machine.ts'
import { heapCalls } from './malloc.ts'
import { mappingCalls } from './mmap.ts'
import { MemoryManagementUnit } from './mmu.ts'
import { choose, type MachineOptions } from './options.ts'
import { PAGE_SIZE } from './pages.ts'
import type { System } from './presets/preset.ts'
import { Status } from './status.ts'
import { ThreadTable } from './threads.ts'
import { virtualMemory } from './virtual-memory.ts'

/** Opens the kind of store that suits the platform. */
type OpenSwap = (options: { size: number }) => SwapStore

export function assembleMachine(options: MachineOptions, openSwap: OpenSwap): Machine {
  const choices = choose(options)
  const { preset, memory, scheme, eviction, swap, runOptions: defaults } = choices
  const status = new Status()
  const events = new Listeners<MachineEvent>()
  const system: System = preset.build({
    preset: preset.name,
    memory,
    scheme,
    eviction,
    swap: typeof swap === 'number' ? lazySwap(swap, openSwap) : swap,
    onMove(type, owner, page, frame) {
      events.emit?.({ type, thread: system.ownerOf?.(page) ?? owner, page, frame })
    },
    onInvalidate: (space, page) => mmu.invalidate(space, page),
  })
  const mmu: MemoryManagementUnit = new MemoryManagementUnit(system, status, (address) => threads.fault(address))
  const threads = new ThreadTable(system, mmu, status, events)
  const heap = heapCalls(system, threads, status, events)
  const inspect = snapshots(system, threads, status)
  let finalStats: MachineStats | undefined

  function begin(call: string, options: RunOptions = {}): RunOptions {
    status.checkOpen()
    if (status.state === 'running') {
      throw new MachineError('BUSY', `${call}: the machine is running already. Spawn a thread, or make another`)
    }
    if (typeof options !== 'object' || options === null) {
      refuseArgument(`${call}: options must be an object, not ${describe(options)}`)
    }
    const { scheduling = defaults.scheduling, quantum = defaults.quantum, seed = defaults.seed } = options
    const completed = Object.assign({}, options, { scheduling, quantum, seed, hooks: threads.hooks(options.hooks) })
    status.state = 'running'
    return completed
  }

  function finish(): void {
    status.state = 'idle'
    threads.clear()
    rethrow()
  }

  function rethrow(): void {
    events.rethrow()
    mmu.invalidations.rethrow()
  }

  // A literal that opens with a spread would give each machine a hidden class of its own, which is slow.
  return {
    memory: virtualMemory(mmu, system.ram.sharedSpace.byteLength),
    mmu: {
      translate: (address, access) => mmu.translate(address, access),
      onInvalidate(listener) {
        status.checkOpen()
        return mmu.invalidations.add('onInvalidate', listener)
      },
    },
    geometry: geometryOf(choices, system),
    ...heap,
    ...mappingCalls(system, status),
    ...cCalls(system, heap, status),
    ...inspect,
    stats: () => (finalStats ? { ...finalStats } : inspect.stats()),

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
      status.checkOpen()
      return events.add('observe', listener)
    },

    close() {
      if (status.state === 'closed') return
      if (status.state === 'running') {
        throw new MachineError('BUSY', 'close: the machine is running. Close it once the run has ended')
      }
      try {
        finalStats = inspect.stats()
      } finally {
        status.state = 'closed'
        threads.close()
        mmu.close()
        system.ram.pager?.close()
      }
      rethrow()
    },
  }
}

/** A store that is opened at its first write, so that a machine which never swaps costs no file. */
function lazySwap(size: number, open: OpenSwap): SwapStore | undefined {
  let store: SwapStore | undefined
  const opened = () => {
    store ??= open({ size })
    return store
  }
  if (size < PAGE_SIZE) return undefined
  return {
    size,
    read: (position, into) => opened().read(position, into),
    write: (position, from) => opened().write(position, from),
    close: () => store?.close(),
  }
}
