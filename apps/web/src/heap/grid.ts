/** How addresses are laid out on the map: in rows, left to right, like text. Zooming in halves the bytes in a row. */
import { clamp } from '../ui/numbers.ts'

/** A zoomed view. Where there is none, the map shows the whole heap. */
export interface Zoom {
  rowBytes: number
  /** An address in the top row. */
  start: number
}

export interface Grid extends Zoom {
  rows: number
  rowHeight: number
}

const CLOSEST_ROW_BYTES = 16
const TALLEST_ROW = 26
const SHORTEST_ROW = 5

/** Rows get taller as bytes get wider, until a byte has room for its digits. */
function heightFor(rowBytes: number): number {
  return clamp(Math.round(TALLEST_ROW * (32 / rowBytes) ** 0.3), SHORTEST_ROW, TALLEST_ROW)
}

export function gridOf(zoom: Zoom | undefined, extent: number, height: number): Grid {
  let rowBytes = 2 * CLOSEST_ROW_BYTES
  while (Math.ceil(extent / rowBytes) * heightFor(rowBytes) > Math.max(height, TALLEST_ROW)) rowBytes *= 2
  const stretched = clamp(Math.floor(height / Math.ceil(extent / rowBytes)), SHORTEST_ROW, TALLEST_ROW)
  if (zoom === undefined || zoom.rowBytes >= rowBytes) {
    return { start: 0, rowBytes, rowHeight: stretched, rows: Math.floor(height / stretched) }
  }
  rowBytes = 2 ** Math.ceil(Math.log2(Math.max(zoom.rowBytes, CLOSEST_ROW_BYTES)))
  const rowHeight = Math.max(stretched, heightFor(rowBytes))
  const rows = Math.floor(height / rowHeight)
  const topRow = clamp(Math.floor(zoom.start / rowBytes), 0, Math.ceil(extent / rowBytes) - rows + 1)
  return { start: topRow * rowBytes, rowBytes, rowHeight, rows }
}

/** The zoom with `rowBytes` that has `address` at `down`, a fraction of the map's height. */
export function zoomAround(
  address: number,
  down: number,
  rowBytes: number,
  extent: number,
  height: number,
): Zoom | undefined {
  const grid = gridOf({ rowBytes, start: 0 }, extent, height)
  if (grid.rowBytes >= gridOf(undefined, extent, height).rowBytes) return undefined
  const rowsAbove = Math.min(Math.floor(down * grid.rows), grid.rows - 1)
  return { rowBytes: grid.rowBytes, start: Math.max(0, address - rowsAbove * grid.rowBytes) }
}
