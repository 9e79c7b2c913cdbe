/** How the miss ratios are drawn. */
import type uPlot from 'uplot'
import { swatch } from '../ui/dom.ts'
import { count, percent } from '../ui/format.ts'
import { dashes, type PlotOptions } from '../ui/plot.ts'
import { colour, seriesColour } from '../ui/theme.ts'

export const OPT = 'opt'

export interface Line {
  policy: string
  colour: string
  /** Every other line is dashed, so that colour is not all that tells neighbours apart. */
  dashed: boolean
}

export function lineOf(policy: string, index: number): Line {
  return policy === OPT
    ? { policy, colour: 'ink', dashed: true }
    : { policy, colour: seriesColour(index), dashed: index % 2 === 1 }
}

export function sampleOf({ colour, dashed }: Line): HTMLElement {
  return swatch(colour, dashed ? 'line dashed' : 'line')
}

const LOGARITHMIC = 3

export function plotOptions(lines: Line[], frames: number[], logScale: boolean): PlotOptions {
  const most = frames.at(-1) ?? 2
  const digits = most > 10_000 ? [1] : most > 10 ? [1, 2, 5] : [1, 2, 3, 4, 5, 6, 7, 8, 9]
  const ticks = Array.from({ length: 10 }, (_, power) => digits.map((digit) => digit * 10 ** power)).flat()
  const inPercent = (ratio: number | null): string => (ratio === null ? '' : `${Number((100 * ratio).toPrecision(3))}%`)
  const y: uPlot.Scale = logScale
    ? { distr: LOGARITHMIC }
    : { range: (_, __, highest) => [0, Math.min(1, 1.05 * highest) || 1] }
  return {
    scales: { x: { time: false, distr: LOGARITHMIC, range: () => [1, most] }, y },
    axes: [
      {
        label: 'frames',
        labelSize: 18,
        size: 28,
        splits: () => ticks.filter((tick) => tick <= most),
        filter: (_, splits) => splits,
        values: (_, splits) => splits.map(count),
      },
      { label: 'miss ratio', labelSize: 18, size: 52, values: (_, splits) => splits.map(inPercent) },
    ],
    series: [
      { label: 'frames', value: (_, value) => (value === null ? '' : count(value)) },
      ...lines.map(
        (line): uPlot.Series => ({
          label: line.policy,
          stroke: colour(line.colour),
          width: 2,
          dash: line.dashed ? dashes() : undefined,
          points: { show: false },
          value: (_, value) => (value === null ? '' : percent(value, 2)),
        }),
      ),
    ],
  }
}
