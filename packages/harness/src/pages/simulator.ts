/**
 * Counts what a pager would do with a trace, without moving a byte. It calls a policy exactly as the pager does.
 *
 * Memory starts empty, so a first touch is a fault. A write-back is the eviction of a page that was written since
 * it was loaded; nothing is flushed at the end.
 */
import type { EvictionPolicy, Evictor } from '@mem/pager'
import { checkWhole } from '../arguments.ts'
import { ConformanceError } from '../kits/errors.ts'
import { demandMethods, demandPart, hasMethod } from '../kits/shapes.ts'
import { show } from '../kits/trial.ts'
import { type Numbering, nextUses, numberPages } from './numbering.ts'
import type { OfflinePolicy } from './opt.ts'

/** Reference `i` is to the page `pages[i]`, and writes it unless `writes[i]` is 0. */
export interface PageReferences {
  pages: Float64Array
  writes: Uint8Array
  /** What messages call the trace. */
  name?: string
}

export type PagePolicy = EvictionPolicy | OfflinePolicy

export interface PageCounts {
  references: number
  faults: number
  writebacks: number
}

/** What one reference did. */
export interface PageStep {
  page: number
  write: boolean
  /** Where the page is afterwards. Frames fill from 0. */
  frame: number
  fault: boolean
  /** The page that had the frame, if the fault evicted one. */
  evicted?: number
  /** Whether that page was dirty. */
  writeback: boolean
}

export interface PageSimulator {
  readonly references: number
  /** How many different pages the trace uses, which is how many faults no policy can avoid. */
  readonly distinctPages: number
  /** Runs the whole trace from an empty memory, in time linear in its length. */
  run(policy: PagePolicy, frames: number): PageCounts
  /** Runs the trace as `run` does, and then tells of each reference in turn. */
  steps(policy: PagePolicy, frames: number): Iterable<PageStep>
}

/**
 * Prepares a trace once, for any number of runs. The trace must not change afterwards.
 *
 * @example
 * const simulator = createPageSimulator(parseTrace('7 0 1 2 0 3 0', { kind: 'pages' }))
 * simulator.run(pagePolicies.lru, 3).faults // 5
 */
export function createPageSimulator(references: PageReferences): PageSimulator {
  const { pages, writes, name = 'trace' } = references ?? {}
  if (!ArrayBuffer.isView(pages) || !ArrayBuffer.isView(writes) || pages.length !== writes.length) {
    throw new TypeError('references are { pages: Float64Array, writes: Uint8Array }, both of one length')
  }
  const numbering = numberPages(pages, name)
  let future: Int32Array | undefined
  function run(policy: PagePolicy, frames: number, placed?: Int32Array): PageCounts {
    checkWhole('frames', frames, 1)
    if (!hasMethod(policy, 'foresee')) demandPart('eviction', policy)
    // Frames beyond the number of pages would stay empty, so any count is as cheap as that.
    const referenced = new Uint8Array(Math.min(frames, Math.max(1, numbering.distinct)))
    let evictor: Evictor
    if ('foresee' in policy) {
      future ??= nextUses(numbering)
      evictor = policy.foresee(referenced.length, future)
    } else evictor = demandMethods('eviction', policy.create(referenced.length, referenced))
    return simulate({ pages, writes }, numbering, policy.name, evictor, referenced, placed)
  }
  return {
    references: pages.length,
    distinctPages: numbering.distinct,
    run: (policy, frames) => run(policy, frames),
    steps(policy, frames) {
      const placed = new Int32Array(pages.length)
      run(policy, frames, placed)
      return { [Symbol.iterator]: () => stepsOf({ pages, writes }, placed) }
    },
  }
}

function* stepsOf({ pages, writes }: PageReferences, placed: Int32Array): Generator<PageStep> {
  const pageIn: (number | undefined)[] = []
  const dirty: boolean[] = []
  for (const [index, frame] of placed.entries()) {
    const [page, write, before] = [pages[index], writes[index] !== 0, pageIn[frame]]
    const fault = before !== page
    const evicts = fault && before !== undefined
    yield { page, write, frame, fault, ...(evicts && { evicted: before }), writeback: evicts && dirty[frame] }
    pageIn[frame] = page
    dirty[frame] = write || (!fault && dirty[frame])
  }
}

/** `placed` is given the frame of each reference. */
function simulate(
  { pages, writes }: PageReferences,
  { ids, distinct }: Numbering,
  name: string,
  evictor: Evictor,
  referenced: Uint8Array,
  placed: Int32Array | undefined,
): PageCounts {
  const frames = referenced.length
  const frameOf = new Int32Array(distinct).fill(-1)
  const idIn = new Int32Array(frames)
  const dirty = new Uint8Array(frames)
  const isFrame = (frame: number): boolean => Number.isInteger(frame) && frame >= 0 && frame < frames
  // Looked up once: this loop sees every policy, so V8 caches no method lookup in it.
  const hit = evictor.hit?.bind(evictor)
  let faults = 0
  let writebacks = 0
  for (let index = 0; index < ids.length; index++) {
    const id = ids[index]
    let frame = frameOf[id]
    if (frame >= 0) {
      referenced[frame] = 1
      hit?.(frame)
    } else {
      frame = faults++
      if (frame >= frames) {
        frame = evictor.victim(pages[index], isFrame)
        if (!isFrame(frame)) throw badVictim(name, frame, frames)
        evictor.remove(frame, true)
        frameOf[idIn[frame]] = -1
        if (dirty[frame] !== 0) writebacks++
      }
      frameOf[id] = frame
      idIn[frame] = id
      dirty[frame] = 0
      referenced[frame] = 0
      evictor.load(frame, pages[index])
    }
    dirty[frame] |= writes[index]
    if (placed) placed[index] = frame
  }
  return { references: ids.length, faults, writebacks }
}

function badVictim(name: string, frame: unknown, frames: number): ConformanceError {
  const detail = `it chose ${show(frame)} as its victim, and the frames are 0 to ${frames - 1}`
  return new ConformanceError('RULE_BROKEN', `the eviction policy ${name} failed: ${detail}`, {
    kind: 'eviction',
    detail,
  })
}
