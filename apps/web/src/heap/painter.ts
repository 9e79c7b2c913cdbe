/** Draws the map of a heap's bytes. */
import { byteInHex, hex } from '../ui/format.ts'
import { lastAtMost } from '../ui/numbers.ts'
import { CODE_FONT, colour } from '../ui/theme.ts'
import type { Picture } from '../worker/heap/picture.ts'
import type { Grid } from './grid.ts'
import { rasterise } from './raster.ts'

/** The margin that holds the addresses. */
export const GUTTER = 66
/** A byte this wide shows its value. */
export const LEGIBLE_BYTE = 15

const LABEL_SPACING = 36
/** A block this wide is set off from the one before it. */
const DISTINCT_BLOCK = 8
const RING_RADIUS = 7
const ON_HEADER = '#181c25'

const strip = document.createElement('canvas')

export class Painter {
  private readonly byteWidth: number
  private readonly end: number

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly grid: Grid,
    private readonly width: number,
  ) {
    this.byteWidth = width / grid.rowBytes
    this.end = grid.start + grid.rows * grid.rowBytes
  }

  paint(picture: Picture | undefined): void {
    const { context, grid, width } = this
    context.font = CODE_FONT
    context.translate(GUTTER, 0)
    context.fillStyle = colour('well')
    context.fillRect(0, 0, width, grid.rows * grid.rowHeight)
    if (picture !== undefined) {
      this.paintBytes(picture)
      this.paintBlocks(picture)
      this.paintAddresses()
    }
    for (let row = 1; row <= grid.rows; row++) context.clearRect(0, row * grid.rowHeight - 1, width, 1)
    const block = picture?.inspection?.block
    if (picture && block) this.outline(block.address, Math.min(block.address + block.size, picture.reach))
  }

  private paintBytes(picture: Picture): void {
    const { context, grid, width } = this
    const image = rasterise(picture, grid, Math.round(width * devicePixelRatio))
    Object.assign(strip, { width: image.width, height: image.height })
    strip.getContext('2d')?.putImageData(image, 0, 0)
    context.imageSmoothingEnabled = false
    context.drawImage(strip, 0, 0, width, grid.rows * grid.rowHeight)
  }

  /** What only shows up close: the edges of blocks, and the bytes of headers. */
  private paintBlocks({ blocks: { address, size, headerSize }, window }: Picture): void {
    const { context, grid, byteWidth } = this
    context.fillStyle = ON_HEADER
    context.textAlign = 'center'
    for (let block = Math.max(0, lastAtMost(address, grid.start)); address[block] < this.end; block++) {
      if (size[block] * byteWidth < DISTINCT_BLOCK) continue
      const [left, top] = this.placeOf(address[block])
      if (left > 0) context.clearRect(Math.round(left) - 1, top, 1, grid.rowHeight)
      if (window === undefined || byteWidth < LEGIBLE_BYTE) continue
      for (let byte = address[block]; byte < address[block] + headerSize[block]; byte++) {
        const value = window.bytes[byte - window.address]
        const [x, y] = this.placeOf(byte)
        if (value !== undefined && byte < this.end)
          context.fillText(byteInHex(value), x + byteWidth / 2, y + grid.rowHeight / 2)
      }
    }
  }

  private paintAddresses(): void {
    const { context } = this
    const { start, rows, rowBytes, rowHeight } = this.grid
    const every = rowHeight > LABEL_SPACING / 2 ? 1 : 2 ** Math.ceil(Math.log2(LABEL_SPACING / rowHeight))
    context.fillStyle = colour('muted')
    context.textAlign = 'right'
    for (let row = 0; row < rows; row++) {
      const y = Math.max(6, (row + 0.5) * rowHeight)
      const address = start + row * rowBytes
      if ((address / rowBytes) % every === 0 && y + 4 < rows * rowHeight)
        context.fillText(hex(address), -7, y, GUTTER - 7)
    }
  }

  /** Marks a range with its outline, or with a ring where it is too small to have one. */
  private outline(from: number, to: number): void {
    const { context, grid, width, byteWidth } = this
    if (to <= grid.start || from >= this.end || to <= from) return
    const [left, top] = this.placeOf(Math.max(from, grid.start))
    const [lastLeft, lastTop] = this.placeOf(Math.min(to, this.end) - 1)
    const [right, second, bottom] = [lastLeft + byteWidth, top + grid.rowHeight, lastTop + grid.rowHeight]
    const path = new Path2D()
    if ((to - from) * byteWidth < RING_RADIUS) path.arc(left, top + grid.rowHeight / 2, RING_RADIUS, 0, 2 * Math.PI)
    else if (top === lastTop) path.rect(left, top, right - left, grid.rowHeight)
    else if (second === lastTop && right <= left) {
      path.rect(left, top, width - left, grid.rowHeight)
      path.rect(0, lastTop, right, grid.rowHeight)
    } else {
      const corners = [
        left,
        top,
        width,
        top,
        width,
        lastTop,
        right,
        lastTop,
        right,
        bottom,
        0,
        bottom,
        0,
        second,
        left,
        second,
      ]
      for (let index = 0; index < corners.length; index += 2) path.lineTo(corners[index], corners[index + 1])
      path.closePath()
    }
    for (const [ink, lineWidth] of [
      ['card', 4],
      ['ink', 2],
    ] as const) {
      Object.assign(context, { strokeStyle: colour(ink), lineWidth, lineJoin: 'round' }).stroke(path)
    }
  }

  private placeOf(address: number): [x: number, y: number] {
    const { start, rowBytes, rowHeight } = this.grid
    const row = Math.floor((address - start) / rowBytes)
    return [(address - start - row * rowBytes) * this.byteWidth, row * rowHeight]
  }
}
