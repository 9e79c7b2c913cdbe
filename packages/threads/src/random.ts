import { refuse } from './arguments.ts'

const GOLDEN_RATIO = 0x9e3779b9
const RANGE = 2 ** 32

/** Numbers from 0 up to 1 that depend only on `seed`: a counter, put through an integer hash. */
export function seededRandom(call: string, seed: number): () => number {
  if (!Number.isSafeInteger(seed)) refuse(call, 'seed', 'a whole number', seed)
  let counter = mix(seed ^ mix(Math.floor(seed / RANGE)))
  return () => {
    counter = (counter + GOLDEN_RATIO) | 0
    return (mix(counter) >>> 0) / RANGE
  }
}

/** Draws whole numbers from 0 up to `count`. */
export function uniformly(random: () => number): (count: number) => number {
  return (count) => Math.floor(random() * count)
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return twice ^ (twice >>> 16)
}
