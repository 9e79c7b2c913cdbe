/** The six memgrind tests, for any heap. */
import { type Filled, Filler } from './filler.ts'
import type { Layout } from './layout.ts'
import type { ScenarioGeometry, ScenarioHeap } from './machine.ts'
import { figure, judge, MB, type Outcome } from './scenario.ts'

const LARGE_BLOCKS = 9216
const LARGE_BYTES = 1024
/** Where blocks are padded, slabs and the ends of regions may cost this share of the 1-byte blocks. */
const PADDING_LOSS = 0.01
/** A heap for all threads is as large as the address space unless it is told otherwise, and takes too long to fill. */
const LARGEST_SHARED_HEAP = 64 * MB

export interface MemgrindTest {
  readonly name: string
  /** By default, to every machine whose heap can be filled. */
  appliesTo?(geometry: ScenarioGeometry): boolean
  /** Without a layout, only what holds of every heap is expected. */
  run(heap: ScenarioHeap, layout?: Layout): Outcome
}

export function canBeFilled({ privateHeaps, threadPages, pageSize }: ScenarioGeometry): boolean {
  return privateHeaps !== false || threadPages * pageSize <= LARGEST_SHARED_HEAP
}

/** Doubles from 1 byte until `NULL`, then halves until success. */
function maximum(filler: Filler): number {
  let bytes = 1
  while (filler.cycle(bytes)) bytes *= 2
  do bytes = Math.floor(bytes / 2)
  while (bytes > 0 && !filler.cycle(bytes))
  return bytes
}

function saturate(filler: Filler): { large: Filled[]; small: Filled[] } {
  return { large: filler.exhaust(LARGE_BYTES, LARGE_BLOCKS), small: filler.exhaust(1) }
}

/** Passes if `measure` gives a number from `least` to `most`. */
function judgeCount(least: number, most: number, unit: string, measure: () => number): Outcome {
  let range = `${figure(least)} to ${figure(most)}`
  if (least === most) range = figure(least)
  if (most === Number.POSITIVE_INFINITY) range = `${figure(least)} or more`
  let count = Number.NaN
  const { expected, observed } = judge(`${range} ${unit}`, () => {
    count = measure()
    return `${figure(count)} ${unit}`
  })
  return { passed: count >= least && count <= most, expected, observed }
}

function wholeAgain(filler: Filler, bytes: number): string {
  return `the maximum ${filler.cycle(bytes) ? 'succeeds' : 'gives NULL'}`
}

export const memgrindTests: MemgrindTest[] = [
  {
    name: 'consistency',
    appliesTo: () => true,
    run: (heap) =>
      judge('the same address', () => {
        const filler = new Filler(heap)
        for (let bytes = 1; bytes <= 10; bytes++) {
          const first = filler.demand(bytes)
          filler.free(first)
          const second = filler.demand(bytes)
          filler.free(second)
          if (first.pointer !== second.pointer) return `another address for ${bytes} bytes`
        }
        return 'the same address'
      }),
  },
  {
    name: 'maximization',
    run(heap, layout) {
      let bytes = 1
      while (layout?.fit(2 * bytes)) bytes *= 2
      return judgeCount(bytes, layout ? bytes : Number.POSITIVE_INFINITY, 'bytes', () => maximum(new Filler(heap)))
    },
  },
  {
    name: 'basic coalescence',
    run: (heap) =>
      judge('the maximum succeeds', () => {
        const filler = new Filler(heap)
        const bytes = maximum(filler)
        filler.freeAll([filler.demand(Math.ceil(bytes / 2)), filler.demand(Math.ceil(bytes / 4))])
        return wholeAgain(filler, bytes)
      }),
  },
  {
    name: 'saturation',
    run(heap, layout) {
      const most = layout?.fitAround(Math.min(layout.fit(LARGE_BYTES), LARGE_BLOCKS), LARGE_BYTES)
      const padded = layout?.seamless && layout.geometry.align > 1
      const least = padded ? Math.max(Math.floor((most ?? 0) * (1 - PADDING_LOSS)) - 1, 0) : (most ?? 0)
      return judgeCount(least, most ?? Number.POSITIVE_INFINITY, 'one-byte blocks', () => {
        const filler = new Filler(heap)
        const { large, small } = saturate(filler)
        for (const block of large.concat(small)) filler.verify(block)
        return small.length
      })
    },
  },
  {
    name: 'time overhead',
    run(heap) {
      let nanoseconds = 0
      const outcome = judge('granted', () => {
        const filler = new Filler(heap)
        const { large, small } = saturate(filler)
        filler.free(small.at(-1) ?? large[large.length - 1])
        const start = performance.now()
        const pointer = heap.malloc(1)
        nanoseconds = Math.round((performance.now() - start) * 1e6)
        return pointer ? 'granted' : 'NULL'
      })
      return outcome.passed ? { ...outcome, observed: `granted in ${figure(nanoseconds)} ns` } : outcome
    },
  },
  {
    name: 'intermediate coalescence',
    run: (heap) =>
      judge('the maximum succeeds', () => {
        const filler = new Filler(heap)
        const bytes = maximum(filler)
        const { large, small } = saturate(filler)
        filler.freeAll(large.concat(small))
        return wholeAgain(filler, bytes)
      }),
  },
]
