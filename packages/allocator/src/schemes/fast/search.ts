/**
 * Tries every vacant span that could hold a request, for when `find` has failed. Where many are a little too short,
 * or misaligned, a walk for each request would take quadratic time. So after a few, the search goes by an index,
 * which it brings up to date itself: a bin is in the order of time, so the spans that are news are at its front.
 */
import { binOf, nextMarkedBin } from '../../bins.ts'
import { MaxTree } from '../parts/max-tree.ts'
import { cutAligned } from './spans.ts'
import type { State, VacantIndex } from './state.ts'
import {
  BINNED_AT,
  BINS,
  INDEX,
  MARKS,
  NEXT,
  NONE,
  RECORD_SHIFT,
  roomIn,
  SHAPE,
  SIZE,
  START,
  TOP,
  VACANT,
} from './table.ts'

const MOST_PROBES = 64

/** Cuts a span from any vacant one that can give it, or gives `NONE`. */
export function search(state: State, size: number, alignment: number): number {
  return searchBins(state, size, alignment) || cutAligned(state, TOP, size, alignment)
}

function searchBins(state: State, size: number, alignment: number): number {
  const { table } = state
  let probes = 0
  for (let bin = nextMarkedBin(table, binOf(size), MARKS); bin >= 0; bin = nextMarkedBin(table, bin + 1, MARKS)) {
    for (let vacant = table[BINS + bin]; vacant !== NONE; vacant = table[vacant + NEXT]) {
      if (++probes > MOST_PROBES) return searchIndex(state, size, alignment)
      const span = cutAligned(state, vacant, size, alignment)
      if (span !== NONE) return span
    }
  }
  return NONE
}

/** The index may overstate a record's room, and is put right as that shows. */
function searchIndex(state: State, size: number, alignment: number): number {
  const { table } = state
  const roomOf = (span: number): number =>
    table[span + SHAPE] === VACANT
      ? roomIn(table[span + START], table[span + START] + table[span + SIZE], alignment)
      : 0
  state.vacantIndexes[Math.clz32(alignment)] ??= { rooms: new MaxTree(), time: -1 }
  const index = state.vacantIndexes[Math.clz32(alignment)] as VacantIndex
  const { rooms } = index
  for (let bin = nextMarkedBin(table, 0, MARKS); bin >= 0; bin = nextMarkedBin(table, bin + 1, MARKS)) {
    for (let span = table[BINS + bin]; span !== NONE; span = table[span + NEXT]) {
      if (table[span + BINNED_AT] <= index.time) break
      rooms.set(span >> RECORD_SHIFT, roomOf(span))
    }
  }
  // Once the time stands still, every span that is binned from then on stays news.
  index.time = Math.min(state.time, INDEX - 1)
  state.time = index.time + 1
  for (let record = rooms.next(0, size); record >= 0; record = rooms.next(record + 1, size)) {
    const vacant = record << RECORD_SHIFT
    rooms.set(record, roomOf(vacant))
    const span = roomOf(vacant) < size ? NONE : cutAligned(state, vacant, size, alignment)
    if (span !== NONE) return span
  }
  return NONE
}
