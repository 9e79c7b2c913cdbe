import { refuseOptions } from '../errors.ts'
import { PAGE_SIZE } from '../pages.ts'
import type { Settings } from '../system.ts'

/** The machine's memory, if it has the frames that its preset needs. */
export function physicalMemory({ memory, preset }: Settings, leastFrames: number): Uint8Array {
  const least = leastFrames * PAGE_SIZE
  if (memory < least) refuseOptions(`the ${preset} preset needs a memory of ${least} bytes or more`)
  try {
    return new Uint8Array(memory)
  } catch {
    return refuseOptions(`the host cannot give a memory of ${memory} bytes`)
  }
}
