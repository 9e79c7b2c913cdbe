import { lastAtMost } from '../ui/numbers.ts'
import { channels } from '../ui/theme.ts'
import type { Picture } from '../worker/heap/picture.ts'
import type { Grid } from './grid.ts'
import { eachRun, PARTS } from './parts.ts'

/**
 * The map as an image with one line of `columns` pixels for each row; what the heap has not reached is transparent.
 *
 * A pixel often covers several parts. Blending their colours would make new ones that the legend does not have, so
 * each pixel takes the part that is owed the most area, and areas stay true.
 */
export function rasterise({ blocks, reach }: Picture, { start, rowBytes, rows }: Grid, columns: number): ImageData {
  const image = new ImageData(columns, rows)
  const pixels = new Uint32Array(image.data.buffer)
  const inks = new Uint32Array(Uint8Array.from(PARTS.flatMap((part) => [...channels(part), 255])).buffer)
  const owed = new Float64Array(PARTS.length)
  const scale = columns / rowBytes
  /** One bit for each part in the pixel that is being gathered. */
  let present = 0

  const settle = (pixel: number): void => {
    let chosen = -1
    for (let part = 0; part < PARTS.length; part++) {
      if ((present & (1 << part)) !== 0 && (chosen < 0 || owed[part] > owed[chosen])) chosen = part
    }
    pixels[pixel] = inks[chosen]
    // Where a byte is wider than a pixel, a debt carried to the next edge would only make it ragged.
    if (scale > 1) owed.fill(0)
    else owed[chosen] -= 1
    present = 0
  }

  const end = Math.min(reach, start + rows * rowBytes)
  eachRun(blocks, lastAtMost(blocks.address, start), end, (part, from, to) => {
    let left = Math.max(0, from - start) * scale
    const right = (to - start) * scale
    if (right <= left) return
    if (present !== 0) {
      const edge = Math.floor(left) + 1
      owed[part] += Math.min(right, edge) - left
      present |= 1 << part
      if (right < edge) return
      settle(edge - 1)
      left = edge
    }
    const whole = Math.floor(right)
    pixels.fill(inks[part], left, whole)
    if (right === whole) return
    owed[part] += right - whole
    present = 1 << part
  })
  if (present !== 0) settle(Math.floor((end - start) * scale))
  return image
}
