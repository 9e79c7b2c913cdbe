/** Seeded threads that use a machine at random, each beside a model of what its blocks should hold. */
import { SwapError } from '@mem/pager'
import { spawn, yieldNow } from '@mem/threads'
import { NULL } from '../src/index.ts'
import { holdsOnly, randomBelow } from './support.ts'

function insist(holds, problem) {
  if (!holds) throw new Error(problem)
}

/**
 * Returns how many requests were granted and refused. A call that meets a `SwapError` is reported to `recover`, which
 * mends the store; the heap must then be as it was before the call.
 */
export function runWorkload(machine, { seed, threads, steps, largest, recover = undefined }) {
  const random = randomBelow(seed)
  const totals = { granted: 0, refused: 0 }
  const size = () => 1 + random([40, 1000, largest][random(3)])

  function* work() {
    const blocks = []
    const audit = () => {
      machine.check()
      const live = machine.blocks().flatMap(({ free, pointer }) => (free ? [] : pointer))
      const modelled = blocks.map(({ pointer }) => pointer).sort((a, b) => a - b)
      insist(live.join() === modelled.join(), `the heap has the blocks ${live}, and the model ${modelled}`)
    }
    const mend = (error) => {
      if (!(error instanceof SwapError && recover)) throw error
      recover()
      audit()
    }
    const retried = (call) => {
      try {
        return call()
      } catch (error) {
        mend(error)
        return call()
      }
    }
    const verify = ({ pointer, value }, bytes) =>
      insist(
        retried(() => holdsOnly(machine, pointer, bytes, value)),
        `the block at ${pointer} is damaged`,
      )
    const paint = (block) => retried(() => machine.memory.fill(block.pointer, block.value, block.bytes))

    function allocate() {
      const [bytes, kind] = [size(), random(4)]
      const calls = [() => machine.calloc(1, bytes), () => machine.alignedAlloc(64, bytes)]
      const pointer = retried(calls[kind] ?? (() => machine.malloc(bytes)))
      totals[pointer === NULL ? 'refused' : 'granted']++
      if (pointer === NULL) return
      const block = { pointer, bytes, value: 1 + random(255) }
      blocks.push(block)
      if (kind === 0) verify({ pointer, value: 0 }, bytes)
      paint(block)
    }

    function resize(block) {
      const bytes = size()
      const pointer = retried(() => machine.realloc(block.pointer, bytes))
      if (pointer === NULL) return verify(block, block.bytes)
      const kept = Math.min(bytes, block.bytes)
      verify(Object.assign(block, { pointer, bytes }), kept)
      paint(block)
    }

    function free(block) {
      verify(block, block.bytes)
      retried(() => machine.free(block.pointer))
      blocks.splice(blocks.indexOf(block), 1)
    }

    for (let step = 0; step < steps; step++) {
      const choice = random(10)
      if (choice < 4 || blocks.length === 0) allocate()
      else if (choice < 8) [resize, free][choice % 2](blocks[random(blocks.length)])
      else {
        try {
          yield* yieldNow()
        } catch (error) {
          mend(error)
        }
      }
    }
    for (const block of blocks) verify(block, block.bytes)
    retried(audit)
  }

  machine.run(function* () {
    // Two waves, so that the second inherits what the first gave back.
    for (let wave = 0; wave < 2; wave++) {
      for (const thread of Array.from({ length: threads }, () => spawn(work))) yield* thread.join()
    }
  })
  return totals
}
