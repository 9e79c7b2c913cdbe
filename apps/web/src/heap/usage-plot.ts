import type uPlot from 'uplot'
import { bytes, count } from '../ui/format.ts'
import { dashes, Plot, type PlotOptions } from '../ui/plot.ts'
import { channels, colour } from '../ui/theme.ts'
import type { Pane } from './pane.ts'

/** Powers of two, so that the ticks are round numbers of KiB and MiB. */
const BYTE_STEPS = Array.from({ length: 33 }, (_, power) => 2 ** power)
const OP_STEPS = Array.from({ length: 9 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat()

/** Live bytes, and each scheme's footprint, over the trace. */
export class UsagePlot extends Plot {
  private subject = ''

  follow(panes: Pane[]): void {
    const samples = panes.map(({ progress }) => progress?.samples ?? { ops: [], liveBytes: [], footprint: [] })
    // Both are sampled at the same ops, but one may be further on.
    const { ops, liveBytes } = samples.reduce((most, next) => (next.ops.length > most.ops.length ? next : most))
    const data: uPlot.AlignedData = [
      ops,
      liveBytes,
      ...samples.map(({ footprint }) => ops.map((_, index) => footprint[index] ?? null)),
    ]
    const length = Math.max(1, ...panes.map(({ progress }) => progress?.ops ?? 0))
    const subject = [length, ...panes.map(({ scheme }) => scheme.value)].join()
    if (subject === this.subject) this.update(data)
    else this.show(() => optionsFor(panes, length), data)
    this.subject = subject
  }
}

function optionsFor(panes: Pane[], length: number): PlotOptions {
  const line = {
    width: 2,
    points: { show: false },
    value: (_: uPlot, value: number | null) => (value === null ? '' : bytes(value)),
  }
  return {
    scales: { x: { time: false, range: [0, length] }, y: { range: (_, __, most) => [0, Math.max(1024, 1.05 * most)] } },
    axes: [
      { size: 26, space: 80, incrs: OP_STEPS, values: (_, ticks) => ticks.map(count) },
      { size: 60, space: 24, incrs: BYTE_STEPS, values: (_, ticks) => ticks.map(bytes) },
    ],
    series: [
      { label: 'op', value: (_, value) => (value === null ? '' : count(value)) },
      { ...line, label: 'live', width: 1, stroke: colour('payload'), fill: `rgba(${channels('payload')}, 0.2)` },
      ...panes.map(({ side, scheme }) => ({
        ...line,
        label: scheme.value,
        stroke: colour(side),
        dash: side === 'right' ? dashes() : undefined,
      })),
    ],
  }
}
