import uPlot from 'uplot'
import { element, find } from './dom.ts'
import { onDrag } from './surface.ts'
import { colour, onThemeChange, TEXT_FONT } from './theme.ts'

export type PlotOptions = Pick<uPlot.Options, 'series' | 'scales'> & { axes: uPlot.Axis[] }

/** Room for uPlot's legend, until it has been measured. */
const LEGEND_HEIGHT = 28

/** uPlot measures a dash in the screen's own pixels. */
export function dashes(): number[] {
  return [6 * devicePixelRatio, 3 * devicePixelRatio]
}

/** A uPlot that fills its box, follows the theme, and has a marker on the x axis which a click or a drag moves. */
export class Plot {
  private plot?: uPlot
  private data: uPlot.AlignedData = [[]]
  private describe?: () => PlotOptions
  private marked?: number
  private readonly marker = element('div', { className: 'marker' })
  /** Watches the legend too, which takes more lines as it shows values. On the next frame, since fitting resizes. */
  private readonly resizes = new ResizeObserver(() => requestAnimationFrame(() => this.fit()))

  constructor(
    private readonly box: HTMLElement,
    private readonly onPick: (x: number) => void,
  ) {
    this.resizes.observe(box)
    onThemeChange(() => this.build())
  }

  /** `describe` is called again when the theme changes. */
  show(describe: () => PlotOptions, data: uPlot.AlignedData): void {
    this.describe = describe
    this.data = data
    this.build()
  }

  clear(): void {
    this.plot?.destroy()
    this.plot = this.describe = undefined
  }

  update(data: uPlot.AlignedData): void {
    this.data = data
    this.plot?.setData(data)
  }

  mark(x: number | undefined): void {
    this.marked = x
    const left = x === undefined ? undefined : this.plot?.valToPos(x, 'x')
    this.marker.hidden = !(left !== undefined && left >= 0 && left <= (this.plot?.over.clientWidth ?? 0) + 1)
    this.marker.style.left = `${left}px`
  }

  private build(): void {
    if (this.describe === undefined) return
    const { axes, ...options } = this.describe()
    const rule = { stroke: colour('rule'), width: 1 }
    const axis = { stroke: colour('muted'), font: TEXT_FONT, labelFont: TEXT_FONT, grid: rule, ticks: { show: false } }
    this.plot?.destroy()
    const plot = new uPlot(
      {
        ...options,
        width: this.box.clientWidth,
        height: this.box.clientHeight - LEGEND_HEIGHT,
        padding: [8, 24, 0, 0],
        axes: axes.map((given) => ({ ...axis, ...given })),
        cursor: { y: false, drag: { x: false, y: false } },
        hooks: { draw: [() => this.mark(this.marked)], ready: [() => this.fit()] },
      },
      this.data,
      this.box,
    )
    this.resizes.disconnect()
    for (const watched of [this.box, find(this.box, '.u-legend')]) this.resizes.observe(watched)
    plot.over.append(this.marker)
    onDrag(plot.over, (x) => this.onPick(plot.posToVal(x, 'x')))
    this.plot = plot
  }

  private fit(): void {
    const { clientWidth: width, clientHeight } = this.box
    const legend = this.box.querySelector('.u-legend')?.clientHeight ?? LEGEND_HEIGHT
    if (width > 0) this.plot?.setSize({ width, height: clientHeight - legend })
  }
}
