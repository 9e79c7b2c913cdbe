import { memorySwap } from '@mem/pager'
import { onTestFinished } from 'vitest'
import { createMachine, presets } from '../src/index.ts'

export const PAGE = 4096
export const MB = 2 ** 20
/** The presets in which each thread has a heap of its own. */
export const PRIVATE = Object.keys(presets).filter((preset) => preset !== 'posix')
export const PAGING = PRIVATE.filter((preset) => preset !== 'compact')

/** A machine that is closed when the test ends. */
export function open(options = {}) {
  const machine = createMachine(options)
  onTestFinished(() => machine.close())
  return machine
}

/** A machine with just so many user frames, and swap in memory unless a store is given. */
export function small(preset, frames, slots, options = {}) {
  if (preset === 'compact') return open({ preset, memory: (frames + slots) * PAGE, ...options })
  const unpaged = { standard: 4, paged: 260, contiguous: 5, blocks: 5, posix: 0 }[preset]
  const swap = memorySwap({ size: slots * PAGE })
  return open({ preset, memory: (unpaged + frames) * PAGE, swap, ...options })
}

export function thrown(call) {
  try {
    call()
  } catch (error) {
    return error
  }
  throw new Error('nothing was thrown')
}

/** What `thread` threw, once it has ended. */
export function* failureOf(thread) {
  try {
    yield* thread.join()
  } catch (error) {
    return error
  }
  throw new Error('the thread did not fail')
}

export function bytesAt(machine, address, length) {
  const bytes = new Uint8Array(length)
  machine.memory.read(address, bytes)
  return bytes
}

export function holdsOnly(machine, address, length, value) {
  return Buffer.alloc(length, value).equals(bytesAt(machine, address, length))
}

/** A block of `bytes`, all set to `value`. */
export function filled(machine, bytes, value) {
  const pointer = machine.malloc(bytes)
  machine.memory.fill(pointer, value, bytes)
  return pointer
}

export function physical(machine) {
  return new DataView(machine.peek(0, machine.geometry.memory).buffer)
}

export function range(first, count) {
  return Array.from({ length: count }, (_, index) => first + index)
}

/** A store that fails whenever `fails` says so of the number of a read or write, counted from 1. */
export function flakySwap(slots) {
  const inner = memorySwap({ size: slots * PAGE })
  const guarded = (call) => (position, bytes) => {
    if (store.fails(++store.calls)) throw new Error('the disk is on fire')
    return inner[call](position, bytes)
  }
  const store = {
    size: inner.size,
    calls: 0,
    fails: (_call) => false,
    read: guarded('read'),
    write: guarded('write'),
    close: () => inner.close(),
  }
  return store
}

/** Seeded whole numbers below a limit. */
export function randomBelow(seed) {
  let state = Math.imul(seed, 0x9e3779b9)
  return (limit) => {
    state = (Math.imul(state, 1103515245) + 12345) | 0
    return Math.floor(((state >>> 0) / 2 ** 32) * limit)
  }
}
