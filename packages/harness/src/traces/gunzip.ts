/**
 * Undoes gzip with what the runtime has. A gzip file may be several members end to end, and a browser's
 * `DecompressionStream` fails at the first byte after one. So the input is cut wherever a member might start, and
 * when the stream fails just there, having given as many bytes as the trailer before states, a new one goes on.
 */
import { type Chunks, drain } from './bytes.ts'
import type { Gunzip } from './decode.ts'

const MAGIC = [0x1f, 0x8b, 0x08]
/** A member ends with its unpacked size, modulo 2^32. */
const SIZE_BYTES = 4

interface Piece {
  bytes: Uint8Array<ArrayBuffer>
  /** If a member might start with this piece: the size that the one before would then have. */
  sizeBefore?: number
}

/** Node's `DecompressionStream` drops what it has unpacked when it fails, so there we use zlib, which reads members. */
export function gunzip(chunks: Chunks): Chunks {
  const { process } = globalThis
  if (!process?.getBuiltinModule) return gunzipStream(chunks)
  return zlibGunzip(process.getBuiltinModule('node:zlib'), process.getBuiltinModule('node:stream'))(chunks)
}

/** It is also faster than Node's `DecompressionStream`, and holds less. Errors arrive through the last stream. */
export function zlibGunzip(
  { createGunzip }: Pick<typeof import('node:zlib'), 'createGunzip'>,
  { pipeline }: Pick<typeof import('node:stream'), 'pipeline'>,
): Gunzip {
  return (chunks) => pipeline(chunks, createGunzip({ chunkSize: 2 ** 16 }), () => {})
}

async function* gunzipStream(chunks: Chunks): Chunks {
  const pieces = cutAtMagic(chunks)
  let next = await pieces.next()
  async function feed(writer: WritableStreamDefaultWriter<BufferSource>): Promise<void> {
    try {
      for (; !next.done; next = await pieces.next()) await writer.write(next.value.bytes)
      await writer.close()
    } catch (error) {
      await writer.abort(error).catch(() => {})
    }
  }
  try {
    while (!next.done) {
      const first = next
      const { readable, writable } = new DecompressionStream('gzip')
      const feeding = feed(writable.getWriter())
      let size = 0
      try {
        for await (const bytes of drain(readable)) {
          size += bytes.length
          yield bytes
        }
        await feeding
      } catch (error) {
        await feeding
        if (next.done || next === first || next.value.sizeBefore !== size >>> 0) throw error
      }
    }
  } finally {
    await pieces.return()
  }
}

async function* cutAtMagic(chunks: Chunks): AsyncGenerator<Piece, void> {
  // The last bytes that were given, for a size, and then those that were held back, as they may start the magic.
  let kept = new Uint8Array(SIZE_BYTES)
  for await (const chunk of chunks) {
    const bytes = new Uint8Array(kept.length + chunk.length)
    bytes.set(kept)
    bytes.set(chunk, kept.length)
    const end = Math.max(SIZE_BYTES, bytes.length - (MAGIC.length - 1))
    const isMagic = (at: number): boolean => MAGIC.every((byte, offset) => bytes[at + offset] === byte)
    for (let start = SIZE_BYTES, stop = start; start < end; start = stop) {
      do stop = bytes.indexOf(MAGIC[0], stop + 1)
      while (stop >= 0 && !isMagic(stop))
      if (stop < 0) stop = end
      const sizeBefore = isMagic(start) ? new DataView(bytes.buffer).getUint32(start - SIZE_BYTES, true) : undefined
      yield { bytes: bytes.subarray(start, stop), sizeBefore }
    }
    kept = bytes.slice(end - SIZE_BYTES)
  }
  if (kept.length > SIZE_BYTES) yield { bytes: kept.subarray(SIZE_BYTES) }
}
