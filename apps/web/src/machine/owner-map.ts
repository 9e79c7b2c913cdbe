import { Surface } from '../ui/surface.ts'
import { colour } from '../ui/theme.ts'
import { KERNEL, SHARED } from './owners.ts'
import type { Roster } from './roster.ts'

/** The cells are as large as these allow, in pixels. Their sizes include their gaps. */
const COLUMNS = [16, 32, 64, 96, 128]
const WIDEST_CELL = 36
const NARROWEST_CELL = 3.5
const TALLEST_GRID = 200

/** A grid of frames or slots, coloured by owner. The kernel's are hatched and shared ones hollow, as in the legend. */
export class OwnerMap {
  private owners: Int32Array = new Int32Array()
  private roster?: Roster
  private readonly surface: Surface

  /** Cells are `aspect` times as tall as they are wide. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly aspect: number,
    describe: (index: number) => string,
  ) {
    this.surface = new Surface(
      canvas,
      (context) => this.paint(context),
      () => this.height,
    )
    this.surface.explain((x, y) => {
      const { columns, width, height } = this.cell
      const index = Math.floor(y / height) * columns + Math.floor(x / width)
      return index >= 0 && index < this.owners.length ? describe(index) : undefined
    })
  }

  show(owners: Int32Array, roster: Roster): void {
    this.owners = owners
    this.roster = roster
    this.surface.draw()
  }

  private get cell(): { columns: number; width: number; height: number } {
    const { clientWidth } = this.canvas
    const cells = COLUMNS.map((columns) => {
      const width = clientWidth / columns
      return { columns, width, height: Math.max(3, Math.round(Math.min(width, 20) * this.aspect)) }
    })
    const fitting = cells.find(
      ({ columns, width, height }) =>
        width <= WIDEST_CELL && Math.ceil(this.owners.length / columns) * height <= TALLEST_GRID,
    )
    return fitting ?? cells.findLast(({ width }) => width >= NARROWEST_CELL) ?? cells[0]
  }

  private get height(): number {
    const { columns, height } = this.cell
    return Math.ceil(this.owners.length / columns) * height
  }

  private paint(context: CanvasRenderingContext2D): void {
    const { roster } = this
    const { columns, width, height } = this.cell
    const snap = (x: number): number => Math.round(x * devicePixelRatio) / devicePixelRatio
    if (roster === undefined) return
    this.owners.forEach((owner, index) => {
      const column = index % columns
      const [left, top] = [snap(column * width), Math.floor(index / columns) * height]
      const across = snap((column + 1) * width) - left - 1
      context.globalAlpha = roster.opacityOf(owner)
      context.fillStyle = colour(roster.colourOf(owner))
      context.fillRect(left, top, across, height - 1)
      if (owner === SHARED && height > 5) context.clearRect(left + 2, top + 2, across - 4, height - 5)
      if (owner !== KERNEL) return
      context.strokeStyle = colour('card')
      context.beginPath()
      context.moveTo(left, top + height - 1)
      context.lineTo(left + across, top)
      context.stroke()
    })
  }
}
