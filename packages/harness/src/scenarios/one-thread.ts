/** Scenarios 1 to 6, which one thread plays. They yield between steps, so that 12 can interleave them. */
import { type Operation, yieldNow } from '@mem/threads'
import type { Filled } from './filler.ts'
import { figure, MB, type Script, type Stage } from './scenario.ts'

const REPEATS = [10, 30, 50, 1000]

export function granted(count: number, requests: number): string {
  return count === requests
    ? `all ${figure(count)} succeed`
    : `${figure(count)} succeed, ${figure(requests - count)} NULL`
}

/** Makes every request, whatever the ones before it gave, and keeps the blocks. */
export function* allocateEach({ filler }: Stage, requests: number[]): Operation<Filled[]> {
  const blocks: Filled[] = []
  for (const bytes of requests) {
    const block = filler.allocate(bytes)
    if (block) blocks.push(block)
    yield* yieldNow()
  }
  return blocks
}

function roundsOf({ maxRounds }: Stage): number {
  return REPEATS.reduce((sum, rounds) => sum + Math.min(rounds, maxRounds), 0)
}

function kernelUse({ machine }: Stage, grew: boolean): string {
  return machine.geometry.kernelBytes > 0 ? `; kernel use ${grew ? 'grows' : 'does not grow'}` : ''
}

export const repeatLarge: Script = {
  name: '5 MB, allocated and freed again and again',
  expect: (stage) => granted(stage.layout.fit(5 * MB) && roundsOf(stage), roundsOf(stage)) + kernelUse(stage, false),
  *play(stage) {
    const before = stage.machine.stats().kernelBytes
    let count = 0
    let grew = false
    for (let round = 0; round < roundsOf(stage); round++) {
      if (stage.filler.cycle(5 * MB)) count++
      grew ||= stage.machine.stats().kernelBytes > before
      yield* yieldNow()
    }
    return granted(count, roundsOf(stage)) + kernelUse(stage, grew)
  },
}

/** Allocates and frees `first` bytes, if any, and then makes `requests` of one size. */
function holdMany(name: string, first: number, bytes: number, requests: number): Script {
  return {
    name,
    expect: ({ layout }) => `${granted(Math.min(layout.fit(bytes), requests), requests)}; intact`,
    *play(stage) {
      if (first > 0) stage.filler.free(stage.filler.demand(first))
      const blocks = yield* allocateEach(stage, Array(requests).fill(bytes))
      stage.filler.freeAll(blocks)
      return `${granted(blocks.length, requests)}; intact`
    },
  }
}

export const tenLarge = holdMany('2 MB ten times', 0, 2 * MB, 10)
export const manyMedium = holdMany('6 MB freed, then 6,000 bytes 1,000 times', 6 * MB, 6000, 1000)

/** Says how many blocks end in each page, in the order in which the pages were opened. */
function perPage(pages: number[]): string {
  const counts = [...new Set(pages)].map((page) => pages.filter((other) => other === page).length)
  return `blocks per page: ${counts.join(', ')}`
}

/** Allocates and frees `first` bytes, if any, and then looks at the pages in which some requests land. */
function packing(name: string, first: number, requestsOf: (stage: Stage) => number[]): Script {
  return {
    name,
    expect: (stage) => perPage(stage.layout.place(requestsOf(stage))),
    *play(stage) {
      if (first > 0) stage.filler.free(stage.filler.demand(first))
      const blocks = yield* allocateEach(stage, requestsOf(stage))
      stage.filler.freeAll(blocks)
      const { pageSize } = stage.machine.geometry
      return perPage(blocks.map(({ pointer, bytes }) => Math.floor((pointer + bytes - 1) / pageSize)))
    },
  }
}

/** The request that leaves just enough of a page for 5 bytes: 4,096 − 24 − (5 + 24) with a header of 24. */
function almostPage({ layout }: Stage): number {
  return Math.max(layout.geometry.pageSize - layout.geometry.headerSize - layout.cost(5), 1)
}

export const sixSmall = packing('6,000 bytes freed, then 1,000 bytes six times', 6000, () => Array(6).fill(1000))
export const exactFit = packing('almost a page, then 5 bytes twice', 0, (stage) => [almostPage(stage), 5, 5])
export const looseFit = packing('almost a page, then 1 byte twice', 0, (stage) => [almostPage(stage), 1, 1])
