/**
 * The bytes that a checked heap writes in and around a block, and later expects to find.
 *
 *   base          pointer
 *   ┌─────────────┬──────────────────────────────┬───────┐
 *   │ …     guard │ bytes: poisoned, once freed  │ guard │
 *   └─────────────┴──────────────────────────────┴───────┘
 */
import type { Memory } from '../memory.ts'
import type { Site } from './site.ts'

export const GUARD_BYTES = 16
const GUARD = 0xfd
const POISON = 0xdd
const CHUNK = 4096

export interface Tracked {
  /** The pointer that the scheme underneath gave. */
  readonly base: number
  readonly pointer: number
  /** As many as were asked for. */
  readonly bytes: number
  readonly allocatedAt: Site
  freedAt?: Site
  poisoned: boolean
}

export function writeGuards(memory: Memory, { pointer, bytes }: Tracked): void {
  memory.fill(pointer - GUARD_BYTES, GUARD, GUARD_BYTES)
  memory.fill(pointer + bytes, GUARD, GUARD_BYTES)
}

export function writePoison(memory: Memory, { pointer, bytes }: Tracked): void {
  memory.fill(pointer, POISON, bytes)
}

/** The offset from the block's pointer of a byte that has been overwritten, if one has. */
export function findDamage(memory: Memory, { pointer, bytes, poisoned }: Tracked): number | undefined {
  const address =
    (poisoned ? firstOther(memory, pointer, bytes, POISON) : undefined) ??
    firstOther(memory, pointer + bytes, GUARD_BYTES, GUARD) ??
    firstOther(memory, pointer - GUARD_BYTES, GUARD_BYTES, GUARD)
  return address === undefined ? undefined : address - pointer
}

function firstOther(memory: Memory, address: number, length: number, expected: number): number | undefined {
  const scratch = new Uint8Array(Math.min(length, CHUNK))
  for (let done = 0; done < length; done += CHUNK) {
    const chunk = length - done < scratch.length ? scratch.subarray(0, length - done) : scratch
    memory.read(address + done, chunk)
    for (let index = 0; index < chunk.length; index++) if (chunk[index] !== expected) return address + done + index
  }
  return undefined
}
