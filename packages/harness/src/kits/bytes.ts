/** The bytes that kits write and read back. None is 0, and their period is prime, so a lost or moved byte shows. */
import type { Trial } from './trial.ts'

export const PERIOD = 251

export function pattern(length: number, first: number): Uint8Array {
  const bytes = new Uint8Array(length)
  for (let index = 0; index < Math.min(length, PERIOD); index++) bytes[index] = 1 + ((first + index) % PERIOD)
  for (let filled = PERIOD; filled < length; filled *= 2) bytes.copyWithin(filled, 0, filled)
  return bytes
}

/** The code for `pattern(length, first)`, whose definition goes into `trial`. */
export function spellPattern(trial: Trial, length: number, first: number): string {
  trial.define(
    `const pattern = (length, first) => Uint8Array.from({ length }, (_, i) => 1 + ((first + i) % ${PERIOD}))`,
  )
  return `pattern(${length}, ${first})`
}

/** The first index at which `found` differs from `expected`, or -1. */
export function firstDifference(found: Uint8Array, expected: Uint8Array): number {
  for (let index = 0; index < expected.length; index++) if (found[index] !== expected[index]) return index
  return -1
}
