/** Scenarios 7 to 12 and 15, in which threads compete for memory and swap. */
import { NULL } from '@mem/allocator'
import { Barrier, type Operation, spawn, yieldNow } from '@mem/threads'
import { hasPrivatePages, leakedPages } from './machine.ts'
import { allocateEach, exactFit, granted, looseFit, manyMedium, repeatLarge, sixSmall, tenLarge } from './one-thread.ts'
import { figure, MB, type Script, type Stage } from './scenario.ts'

const FEW = 6
const MANY = 31
const ROUNDS = 200
const LARGE = 5 * MB

/** Runs `count` threads side by side, and adds up what they return. */
export function* together(count: number, body: (index: number) => Operation<number>): Operation<number> {
  const threads = Array.from({ length: count }, (_, index) => spawn(() => body(index)))
  let sum = 0
  for (const thread of threads) sum += yield* thread.join()
  return sum
}

function leftOver({ machine }: Stage): string {
  const [heldPages, { liveBlocks }] = [leakedPages(machine), machine.stats()]
  return heldPages + liveBlocks === 0 ? 'all is back' : `${heldPages} pages and ${liveBlocks} blocks leak`
}

/** How many threads can each hold a large block at once. */
function holders({ layout }: Stage): number {
  return layout.fit(LARGE) && Math.floor(layout.totalPages / layout.pagesFor(LARGE))
}

export const oneAfterAnother: Script = {
  name: 'six threads take 5 MB in turn',
  appliesTo: hasPrivatePages,
  expect: (stage) => granted(holders(stage) && FEW, FEW),
  *play({ filler }) {
    let count = 0
    for (let turn = 0; turn < FEW; turn++) {
      count += yield* together(1, function* () {
        const block = filler.allocate(LARGE)
        if (block) filler.verify(block)
        return block ? 1 : 0
      })
    }
    return granted(count, FEW)
  },
}

export const allAtOnce: Script = {
  name: 'six threads hold 5 MB at once',
  expect: (stage) => `${granted(Math.min(holders(stage), FEW), FEW)}; intact`,
  *play({ filler }) {
    const allAsked = new Barrier(FEW)
    const count = yield* together(FEW, function* () {
      const blocks = filler.exhaust(LARGE, 1)
      yield* allAsked.wait()
      filler.freeAll(blocks)
      return blocks.length
    })
    return `${granted(count, FEW)}; intact`
  },
}

function comesBack(fromSwap: boolean): string {
  return `B finds its own bytes, ${fromSwap ? 'with' : 'without'} faults to swap`
}

export const faultBack: Script = {
  name: 'A and B take 5 MB, A frees, B reads',
  expect: ({ layout }) => comesBack(2 * layout.pagesFor(LARGE) > layout.geometry.userFrames),
  *play({ machine, filler }) {
    const step = new Barrier(2)
    let before = 0
    const a = spawn(function* () {
      const block = filler.demand(LARGE)
      yield* step.wait()
      yield* step.wait()
      before = machine.stats().swapIns
      filler.free(block)
      // Where any page fits any frame, the policy may as well have spared B and sent out A.
      if (machine.geometry.placement !== 'any') before = machine.stats().swapIns
    })
    yield* step.wait()
    const block = filler.demand(LARGE)
    yield* step.wait()
    yield* a.join()
    filler.free(block)
    return comesBack(machine.stats().swapIns > before)
  },
}

/** Allocates a large block, marks one word in each page, checks the marks and frees it. */
function markLarge({ machine }: Stage, tag: number): boolean {
  const pointer = machine.malloc(LARGE)
  if (pointer === NULL) return false
  const { memory, geometry } = machine
  for (let offset = 0; offset < LARGE; offset += geometry.pageSize) memory.setUint32(pointer + offset, tag + offset)
  for (let offset = 0; offset < LARGE; offset += geometry.pageSize) {
    if (memory.getUint32(pointer + offset) !== tag + offset) throw new Error(`the mark at offset ${offset} is damaged`)
  }
  machine.free(pointer)
  return true
}

export const churn: Script = {
  name: '31 threads allocate and free 5 MB',
  expect(stage) {
    const requests = MANY * Math.min(ROUNDS, stage.maxRounds)
    return `${granted(holders(stage) && requests, requests)}; all is back`
  },
  *play(stage) {
    const rounds = Math.min(ROUNDS, stage.maxRounds)
    const count = yield* together(MANY, function* (index) {
      let count = 0
      for (let round = 0; round < rounds; round++) {
        if (markLarge(stage, 1 + index * ROUNDS + round)) count++
        yield* yieldNow()
      }
      return count
    })
    return `${granted(count, MANY * rounds)}; ${leftOver(stage)}`
  },
}

export const tinyBlocks: Script = {
  name: '31 threads allocate 1 byte 200 times',
  appliesTo: hasPrivatePages,
  expect({ layout }) {
    const kept = Math.min(layout.fit(1, layout.totalPages), MANY * ROUNDS)
    return `freeing: ${granted(MANY * ROUNDS, MANY * ROUNDS)}; keeping: ${granted(kept, MANY * ROUNDS)}; all is back`
  },
  *play(stage) {
    const freed = yield* together(MANY, function* () {
      let count = 0
      for (let round = 0; round < ROUNDS; round++) {
        if (stage.filler.cycle(1)) count++
        yield* yieldNow()
      }
      return count
    })
    const allAsked = new Barrier(MANY)
    const kept = yield* together(MANY, function* () {
      const blocks = yield* allocateEach(stage, Array(ROUNDS).fill(1))
      yield* allAsked.wait()
      for (const block of blocks) stage.filler.verify(block)
      return blocks.length
    })
    return `freeing: ${granted(freed, MANY * ROUNDS)}; keeping: ${granted(kept, MANY * ROUNDS)}; ${leftOver(stage)}`
  },
}

/**
 * Main plays the first of each group while threads play the others. Each group fits in memory and swap together.
 * `manyMedium` runs beside no holder of single pages: its runs of two would go round those, and leave odd gaps.
 */
const GROUPS = [
  [manyMedium, repeatLarge],
  [tenLarge, sixSmall, exactFit, looseFit],
  [exactFit, oneAfterAnother, looseFit],
]
const MIXED_ROUNDS = 10

export const mixed: Script = {
  name: 'main and threads mix the above',
  appliesTo: hasPrivatePages,
  expect: () => `${GROUPS.flat().length} outcomes as before`,
  *play(whole) {
    const stage = { ...whole, maxRounds: Math.min(whole.maxRounds, MIXED_ROUNDS) }
    const surprises: string[] = []
    function* play(script: Script): Operation<number> {
      const observed = yield* script.play(stage)
      if (observed === script.expect(stage)) return 1
      surprises.push(`; ${script.name}: ${observed}`)
      return 0
    }
    let count = 0
    for (const [own, ...others] of GROUPS) {
      const threads = others.map((script) => spawn(() => play(script)))
      count += yield* play(own)
      for (const thread of threads) count += yield* thread.join()
    }
    return `${count} outcomes as before${surprises.join('')}`
  },
}

const TURNS = 2

export const allFull: Script = {
  name: 'memory and swap both full',
  appliesTo: hasPrivatePages,
  expect: ({ layout }) => `${figure(layout.totalPages)} pages held; intact; 0 more granted`,
  *play({ machine, layout, filler }) {
    const { pageSize, headerSize, threadPages } = layout.geometry
    const count = Math.max(FEW, Math.ceil(layout.totalPages / threadPages) + 1)
    const step = new Barrier(count)
    let held = 0
    const extra = yield* together(count, function* () {
      const blocks = [filler.demand((Math.floor(layout.totalPages / count) - 1) * pageSize)]
      yield* step.wait()
      blocks.push(...filler.exhaust(pageSize - headerSize))
      yield* step.wait()
      held = machine.stats().heldPages
      for (let turn = 0; turn < TURNS; turn++) {
        for (const block of blocks) filler.verify(block)
        yield* step.wait()
      }
      const more = filler.exhaust(pageSize, 1).length
      yield* step.wait()
      filler.freeAll(blocks)
      return more
    })
    return `${figure(held)} pages held; intact; ${extra} more granted`
  },
}
