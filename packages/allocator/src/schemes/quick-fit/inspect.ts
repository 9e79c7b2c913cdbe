/** Reads `quickFit`'s tables from end to end: to list the blocks, and to verify them. */
import { invariant } from '../../errors.ts'
import type { Block } from '../../heap.ts'
import { checkTables, liveBlocks, walkBlocks as walkSpans } from '../fast/inspect.ts'
import type { State } from '../fast/state.ts'
import { headerless } from '../parts/headerless.ts'
import { CLASS_COUNT, runSize, STEP, sizeOfClass } from './classes.ts'
import { lastBlock } from './runs.ts'
import type { Tables } from './tables.ts'

export function walkBlocks(spans: State, tables: Tables): Iterable<Block> {
  return walkSpans(spans, liveBlocksOf(spans, tables))
}

function* liveBlocksOf(spans: State, tables: Tables): Iterable<Block> {
  for (const block of liveBlocks(spans)) {
    const run = block.address / STEP
    if (tables.runAt(run) !== run) {
      yield block
      continue
    }
    const size = sizeOfClass(tables.classAt(run))
    for (let step = run, last = lastBlock(run, size); step <= last; step += size) {
      if (tables.liveClassAt(step) < 0) continue
      const live = headerless(step * STEP, (step + size) * STEP, false)
      // What is left of the run is the last block's padding.
      if (step === last) live.size = block.address + block.size - live.address
      yield live
    }
  }
}

export function checkRuns(spans: State, tables: Tables, held: number): void {
  checkTables(spans)
  const free = new Set<number>()
  let steps = 0
  for (const block of liveBlocks(spans)) {
    const run = block.address / STEP
    steps += block.size / STEP
    if (tables.runAt(run) !== run) {
      invariant(tables.liveClassAt(run) < 0, 'a direct block has a live bit', block.address)
      continue
    }
    const size = sizeOfClass(tables.classAt(run))
    invariant(block.size >= runSize(size) * STEP, 'a run is too short for its class', block.address)
    for (let step = run, last = lastBlock(run, size); step <= last; step++) {
      const isLive = tables.liveClassAt(step) >= 0
      const isBlock = (step - run) % size === 0
      const agrees = tables.runAt(step) === run && tables.classAt(step) === tables.classAt(run)
      invariant(agrees && (isBlock || !isLive), 'a cell is wrong', step * STEP)
      if (isBlock && !isLive) free.add(step)
    }
  }
  for (let sizeClass = 0; sizeClass < CLASS_COUNT; sizeClass++) {
    for (const block of tables.stacked(sizeClass)) {
      invariant(free.delete(block) && tables.classAt(block) === sizeClass, 'a stack is broken', block * STEP)
    }
  }
  invariant(free.size === 0, 'a free block is on no stack')
  invariant(steps === held, 'the runs are miscounted')
}
