/** The textbook's table: a column for each reference, and a row for each frame. */
import type { PageStep, PageTrace } from '@mem/harness'
import { UsageError } from '../errors.ts'
import { colors } from '../output/colors.ts'
import { wideTable } from '../output/table.ts'
import { count } from '../output/units.ts'

/** References times frames, over all the tables of a trace. */
const MOST_CELLS = 250_000

export function checkStepCount({ name, pages }: PageTrace, frameCounts: number[], distinctPages: number): void {
  const cells = pages.length * frameCounts.reduce((sum, frames) => sum + Math.min(frames, distinctPages) + 1, 0)
  if (cells <= MOST_CELLS) return
  const problem = `--steps prints at most ${count(MOST_CELLS)} cells, and this would be ${count(cells)}`
  throw new UsageError(`${name}: ${problem}: give a shorter trace, fewer --frames, or one --policy`)
}

/** A page as its trace names it. */
export function pageName({ format }: PageTrace, page: number): string | number {
  return format === 'letters' ? String.fromCharCode(page) : page
}

export function describeSteps(trace: PageTrace, steps: PageStep[]): string {
  const name = (page: number | undefined): string => (page === undefined ? '' : String(pageName(trace, page)))
  const used = steps.reduce((most, { frame }) => Math.max(most, frame + 1), 0)
  const frames = Array.from({ length: used }, (_, row) => {
    let held = ''
    const cells = steps.map(({ page, frame, fault }) => {
      if (frame !== row || !fault) return held
      held = name(page)
      return colors.bold(colors.red(held))
    })
    return [`frame ${row + 1}`, ...cells]
  })
  const rows = [
    ...frames,
    ['fault', ...steps.map(({ fault }) => (fault ? 'F' : ''))],
    ['evicted', ...steps.map(({ evicted }) => name(evicted))],
  ]
  if (steps.some(({ write }) => write))
    rows.push(['write-back', ...steps.map(({ writeback }) => (writeback ? 'W' : ''))])
  return wideTable(['reference', ...steps.map(({ page, write }) => name(page) + (write ? 'w' : ''))], rows)
}
