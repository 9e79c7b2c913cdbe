import { smallestBlockOf } from '../heap.ts'
import type { Choices } from '../options.ts'
import { PAGE_SIZE } from '../pages.ts'
import type { System } from '../presets/preset.ts'
import type { Geometry } from './types.ts'

export function geometryOf({ preset, scheme, eviction }: Choices, system: System): Geometry {
  const { ram, kernel } = system
  let smallest: ReturnType<typeof smallestBlockOf> | undefined
  const measured = () => {
    smallest ??= smallestBlockOf(scheme)
    return smallest
  }
  return Object.freeze({
    preset: preset.name,
    scheme: scheme.name,
    eviction: eviction?.name,
    pageSize: PAGE_SIZE,
    memory: ram.bytes.length,
    swap: ram.geometry.swapSlots * PAGE_SIZE,
    kernelBytes: kernel?.bytes ?? 0,
    ...ram.geometry,
    threadPages: system.threadPages,
    maxThreads: kernel?.maxThreads ?? Number.POSITIVE_INFINITY,
    privateHeaps: system.createContext !== undefined,
    align: scheme.align,
    get headerSize() {
      return measured().headerSize
    },
    get smallestBlock() {
      return measured().size
    },
  })
}
