// Compressed swap: pages stay in RAM, deflated.
import { deflateRawSync, inflateRawSync } from 'node:zlib'

const CHUNK = 4096

/**
 * @param {{ size: number }} options
 * @returns {import('@mem/pager').SwapStore}
 */
export default function compressedSwap({ size }) {
  const chunks = new Map()
  /** @param {number} index */
  const unpack = (index) => (chunks.has(index) ? inflateRawSync(chunks.get(index)) : new Uint8Array(CHUNK))
  // A call stops at the end of its chunk and returns a short count. The pager asks again for the rest.
  /** @param {number} position @param {number} length */
  const locate = (position, length) => {
    const offset = position % CHUNK
    return { index: Math.floor(position / CHUNK), offset, count: Math.min(length, CHUNK - offset) }
  }
  return {
    size,
    read(position, into) {
      const { index, offset, count } = locate(position, into.length)
      into.set(unpack(index).subarray(offset, offset + count))
      return count
    },
    write(position, from) {
      const { index, offset, count } = locate(position, from.length)
      const chunk = unpack(index)
      chunk.set(from.subarray(0, count), offset)
      chunks.set(index, Uint8Array.from(deflateRawSync(chunk))) // a copy, as zlib's own buffer is larger
      return count
    },
    close: () => chunks.clear(),
  }
}
