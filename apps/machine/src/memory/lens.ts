/** The memory of a heap: its space, or, while the heap is being looked at, a copy that moves no page. */
import { FlatMemory, type Memory } from '@mem/allocator'
import type { Space } from '@mem/pager'
import { NONE, PAGE_SIZE, pageOf } from '../pages.ts'
import { RoutedMemory } from './routed-memory.ts'

export class Lens extends RoutedMemory {
  readonly byteLength: number
  private target: Memory

  constructor(private readonly space: Space) {
    super()
    this.target = space
    this.byteLength = space.byteLength
  }

  /** Runs `look`, whose reads find each page where it is, in memory or in swap, and leave it there. */
  inspect<T>(look: () => T): T {
    const before = this.target
    this.target = peekingMemory(this.space)
    try {
      return look()
    } finally {
      this.target = before
    }
  }

  protected route(): Memory {
    return this.target
  }
}

/**
 * Reads come from a copy of the page and the one after it, kept from call to call. Writes go to the space: a heap
 * makes them when it first undoes a call that an I/O error cut short.
 */
function peekingMemory(space: Space): Memory {
  const bytes = new Uint8Array(2 * PAGE_SIZE)
  const copy = new FlatMemory(bytes.buffer)
  let copied = NONE
  const offsetOf = (address: number): number => {
    const page = pageOf(address)
    if (page !== copied) {
      copied = NONE
      space.peek(page * PAGE_SIZE, bytes.subarray(0, space.byteLength - page * PAGE_SIZE))
      copied = page
    }
    return address % PAGE_SIZE
  }
  type Method = (address: number, ...rest: unknown[]) => unknown
  const methodOf = (memory: Memory, name: string) => (Reflect.get(memory, name) as Method).bind(memory)
  const methods: Record<string, Method> = {}
  for (const name of Object.getOwnPropertyNames(RoutedMemory.prototype)) {
    if (name.startsWith('get')) {
      const get = methodOf(copy, name)
      methods[name] = (address, littleEndian) => get(offsetOf(address), littleEndian)
    } else if (name !== 'constructor') {
      methods[name] = (...parameters) => {
        copied = NONE
        return methodOf(space, name === 'read' ? 'peek' : name)(...parameters)
      }
    }
  }
  return methods as unknown as Memory
}
