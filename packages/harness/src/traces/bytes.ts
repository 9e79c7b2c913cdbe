/** Every source of a trace as one shape: chunks of bytes. */

/** A string is the text of a trace itself, never a path. */
export type TraceSource =
  string | Uint8Array | ArrayBufferLike | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>

export type Chunks = AsyncIterable<Uint8Array>

/** Large chunks are cut to this, so that no string made from one is large. */
const CHUNK_BYTES = 2 ** 16

export async function* chunksOf(source: TraceSource): Chunks {
  for await (const chunk of piecesOf(source)) {
    if (!ArrayBuffer.isView(chunk)) throw new TypeError('the stream of a trace must give bytes: set no encoding on it')
    const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)
    // Browsers decode and unpack neither shared bytes nor resizable ones, so those are copied.
    const cut = bytes.buffer instanceof ArrayBuffer && !bytes.buffer.resizable ? 'subarray' : 'slice'
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) yield bytes[cut](start, start + CHUNK_BYTES)
  }
}

function piecesOf(source: TraceSource): Chunks | Uint8Array[] {
  if (typeof source === 'string') return [new TextEncoder().encode(source)]
  if (ArrayBuffer.isView(source)) return [source]
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source) return drain(source)
    if (Symbol.asyncIterator in source) return source
    if ('stream' in source) return drain(source.stream())
    if ('byteLength' in source) return [new Uint8Array(source)]
  }
  throw new TypeError('a trace is read from a string, bytes, a Blob or a stream of bytes')
}

/** Not every browser can iterate over a stream. */
export async function* drain(stream: ReadableStream<Uint8Array>): Chunks {
  const reader = stream.getReader()
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value
  } finally {
    // Cancelling a stream that has failed reports that failure again.
    await reader.cancel().catch(() => {})
  }
}

/** The first `count` bytes, or all if there are fewer, and the chunks from their start again. */
export async function peek(chunks: Chunks, count: number): Promise<[head: number[], chunks: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]()
  const taken: Uint8Array[] = []
  const head: number[] = []
  while (head.length < count) {
    const next = await iterator.next()
    if (next.done) break
    // A copy, as a source may fill the same buffer again.
    taken.push(new Uint8Array(next.value))
    head.push(...next.value.subarray(0, count - head.length))
  }
  async function* again(): Chunks {
    try {
      yield* taken
      yield* { [Symbol.asyncIterator]: () => iterator }
    } finally {
      await iterator.return?.()
    }
  }
  return [head, again()]
}
