import { count, hex, plural } from '../ui/format.ts'
import { clamp, lastAtMost } from '../ui/numbers.ts'
import { onDrag, Surface } from '../ui/surface.ts'
import type { Picture, PictureRequest } from '../worker/heap/picture.ts'
import { type Grid, gridOf, type Zoom, zoomAround } from './grid.ts'
import { GUTTER, LEGIBLE_BYTE, Painter } from './painter.ts'
import { eachRun, PARTS } from './parts.ts'

/** A press that moves further than this is a drag, not a click. */
const CLICK_SLACK = 4
/** How far the wheel turns for one step of zoom. */
const WHEEL_STEP = 50
const SMALLEST_EXTENT = 256

export interface MapEvents {
  picked(address: number | undefined): void
  moved(): void
}

/** The map of one heap, with its zoom and what the pointer does to it. */
export class ByteMap {
  zoom: Zoom | undefined
  private picture?: Picture
  private extent = SMALLEST_EXTENT
  private readonly surface: Surface

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly events: MapEvents,
  ) {
    this.surface = new Surface(canvas, (context) => new Painter(context, this.grid, this.width).paint(this.picture))
    this.surface.explain((x, y) => this.describe(this.addressAt(x, y)))
    this.listen()
  }

  /** The bytes to ask for, when the map is close enough to show them. */
  get window(): PictureRequest['window'] {
    const { start, rows, rowBytes } = this.grid
    return this.width / rowBytes < LEGIBLE_BYTE ? undefined : { address: start, length: rows * rowBytes }
  }

  show(picture: Picture | undefined, extent: number): void {
    this.picture = picture
    this.extent = Math.max(SMALLEST_EXTENT, extent)
    this.canvas.classList.toggle('zoomed', this.zoom !== undefined)
    this.surface.draw()
  }

  isOutOfScale(extent: number): boolean {
    return this.extent !== Math.max(SMALLEST_EXTENT, extent)
  }

  /** Zooms in, or out if `steps` is negative, around the inspected block if it is in sight. */
  zoomBy(steps: number): void {
    const { start, rows, rowBytes } = this.grid
    const down = ((this.picture?.inspection?.block.address ?? -1) - start) / (rows * rowBytes)
    const middle = Math.min(start + (rows * rowBytes) / 2, Math.max(start, this.picture?.reach ?? 0))
    const address = down >= 0 && down < 1 ? start + down * rows * rowBytes : middle
    this.zoomAt(Math.round(address), 0.5, rowBytes / 2 ** steps)
  }

  /** Goes as close as the map can, to the start of the inspected block, where its header is. */
  zoomToBlock(): void {
    const block = this.picture?.inspection?.block
    if (block !== undefined) this.zoomAt(block.address, 0.35, 2 ** Math.floor(Math.log2(this.width / LEGIBLE_BYTE)))
  }

  /** Pans, if need be, to where `address` is in sight. */
  reveal(address: number): void {
    const { start, rows, rowBytes } = this.grid
    if (address < start || address >= start + rows * rowBytes) this.zoomAt(address, 0.5, rowBytes)
  }

  move(zoom: Zoom | undefined): void {
    this.zoom = zoom
    this.show(this.picture, this.extent)
    this.events.moved()
  }

  private get width(): number {
    return Math.max(1, this.canvas.clientWidth - GUTTER - 1)
  }

  private get grid(): Grid {
    return gridOf(this.zoom, this.extent, this.canvas.clientHeight)
  }

  private zoomAt(address: number, down: number, rowBytes: number): void {
    this.move(zoomAround(address, down, rowBytes, this.extent, this.canvas.clientHeight))
  }

  private pan(rows: number): void {
    const { start, rowBytes } = this.grid
    if (this.zoom !== undefined && rows !== 0) this.move({ rowBytes, start: Math.max(0, start + rows * rowBytes) })
  }

  private addressAt(x: number, y: number): number {
    const { start, rows, rowBytes, rowHeight } = this.grid
    const column = clamp(Math.floor(((x - GUTTER) / this.width) * rowBytes), 0, rowBytes - 1)
    return start + clamp(Math.floor(y / rowHeight), 0, rows - 1) * rowBytes + column
  }

  private describe(address: number): string | undefined {
    if (this.picture === undefined) return undefined
    const { blocks, reach } = this.picture
    if (address >= reach) return `${hex(address)}: not used yet`
    const block = lastAtMost(blocks.address, address)
    if (block < 0 || address >= blocks.address[block] + blocks.size[block]) return `${hex(address)}: in no block`
    let part = 0
    eachRun(blocks, block, address + 1, (found) => {
      part = found
    })
    const requested = blocks.requested[block]
    const kind = requested < 0 ? 'free block' : `block for malloc(${count(requested)})`
    return `${hex(address)}: ${PARTS[part]}\n${kind}, ${plural(blocks.size[block], 'byte')} in all`
  }

  private listen(): void {
    const { canvas } = this
    let [pressedAt, anchor, dragged, turned] = [0, 0, false, 0]
    onDrag(canvas, (_, y, pressed) => {
      if (pressed) [pressedAt, anchor, dragged] = [y, y, false]
      dragged ||= Math.abs(y - pressedAt) > CLICK_SLACK
      const rows = Math.trunc((anchor - y) / this.grid.rowHeight)
      anchor -= rows * this.grid.rowHeight
      this.pan(rows)
    })
    canvas.addEventListener('click', ({ offsetX, offsetY }) => {
      const address = this.addressAt(offsetX, offsetY)
      if (!dragged) this.events.picked(address < (this.picture?.reach ?? 0) ? address : undefined)
    })
    const zoomUnder = ({ offsetX, offsetY }: MouseEvent, steps: number): void => {
      this.zoomAt(this.addressAt(offsetX, offsetY), offsetY / canvas.clientHeight, this.grid.rowBytes / 2 ** steps)
    }
    canvas.addEventListener('dblclick', (event) => zoomUnder(event, event.shiftKey ? -2 : 2))
    const onWheel = (event: WheelEvent): void => {
      // A pinch on a touchpad comes as the wheel with Ctrl. Over a whole heap, the plain wheel scrolls the page.
      const zooming = event.ctrlKey || event.metaKey
      if (!zooming && this.zoom === undefined) return
      event.preventDefault()
      turned += event.deltaY
      const steps = Math.trunc(turned / (zooming ? WHEEL_STEP : this.grid.rowHeight))
      if (steps === 0) return
      turned = 0
      if (zooming) zoomUnder(event, -Math.sign(steps))
      else this.pan(steps)
    }
    canvas.addEventListener('wheel', onWheel, { passive: false })
    canvas.addEventListener('keydown', (event) => {
      const { rows } = this.grid
      const move = { ArrowUp: -1, ArrowDown: 1, PageUp: -rows, PageDown: rows }[event.key]
      if (move === undefined || this.zoom === undefined) return
      event.preventDefault()
      this.pan(move)
    })
  }
}
