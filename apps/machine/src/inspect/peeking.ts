import { FlatMemory, type Memory } from '@mem/allocator'
import type { Space } from '@mem/pager'
import { NONE, PAGE_SIZE, pageOf } from '../pages.ts'

const TYPES = 'Int8 Uint8 Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64'.split(' ')

type Method = (address: number, ...rest: unknown[]) => unknown

/**
 * `memory`, with reads that find each page where it is, in RAM or in swap, and leave it there. They come from a copy
 * of the page and the one after it. Writes go through: a heap makes them to undo a call that an I/O error cut short.
 */
export function peeking(memory: Memory | Space): Memory {
  if (!('peek' in memory)) return memory
  const bytes = new Uint8Array(2 * PAGE_SIZE)
  const copy = new FlatMemory(bytes.buffer)
  let copied = NONE

  const reader = (name: string): Method => {
    const get: Method = Reflect.get(copy, name).bind(copy)
    return (address, littleEndian) => {
      const page = pageOf(address)
      if (page !== copied) {
        copied = NONE
        memory.peek(page * PAGE_SIZE, bytes.subarray(0, memory.byteLength - page * PAGE_SIZE))
        copied = page
      }
      return get(address % PAGE_SIZE, littleEndian)
    }
  }
  const writer =
    (name: string): Method =>
    (...parameters) => {
      copied = NONE
      return Reflect.get(memory, name).apply(memory, parameters)
    }

  return Object.fromEntries([
    ['byteLength', memory.byteLength],
    ['read', memory.peek.bind(memory)],
    ...TYPES.map((type) => [`get${type}`, reader(`get${type}`)]),
    ...[...TYPES.map((type) => `set${type}`), 'write', 'fill', 'copy'].map((name) => [name, writer(name)]),
  ])
}
