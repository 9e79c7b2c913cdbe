/** Bytes to text, as a stream: gzip is undone, and the encoding is told from the first bytes. */
import { type Chunks, peek } from './bytes.ts'
import { TraceError } from './errors.ts'

/** Undoes gzip. Whatever it throws is taken for damage, unless it is the source's own error. */
export type Gunzip = (chunks: Chunks) => Chunks

const HEAD_BYTES = 4
const GZIP = [0x1f, 0x8b]

/** What people hand over that we do not read, and how to make a trace of it. */
const REFUSED: [magic: number[], problem: string][] = [
  [[0x50, 0x4b, 0x03, 0x04], 'this is a zip archive: unpack it first'],
  [[0xfd, 0x37, 0x7a, 0x58], 'this is compressed with xz: unpack it first, or use gzip'],
  [[0x28, 0xb5, 0x2f, 0xfd], 'this is compressed with zstd: unpack it first, or use gzip'],
  [[0x42, 0x5a, 0x68], 'this is compressed with bzip2: unpack it first, or use gzip'],
  [GZIP, 'this is compressed twice: unpack it once first'],
  [[0xff, 0xfe, 0, 0], 'this is UTF-32: save it as UTF-8'],
  [[0, 0, 0xfe, 0xff], 'this is UTF-32: save it as UTF-8'],
]

export async function* decodeText(source: Chunks, name: string, gunzip: Gunzip): AsyncIterable<string> {
  let [head, chunks] = await peek(source, HEAD_BYTES)
  if (startsWith(head, GZIP)) [head, chunks] = await peek(unpack(chunks, name, gunzip), HEAD_BYTES)
  const refusal = REFUSED.find(([magic]) => startsWith(head, magic))
  const decoder = new TextDecoder(encodingOf(head))
  for await (const chunk of chunks) {
    // Thrown inside the loop, which then closes the source.
    if (refusal) throw new TraceError('UNREADABLE', name, refusal[1])
    yield decoder.decode(chunk, { stream: true })
  }
  yield decoder.decode()
}

function startsWith(head: number[], magic: number[]): boolean {
  return magic.every((byte, index) => head[index] === byte)
}

/** By the byte-order mark, or else by the zero half of a first character that is ASCII. */
function encodingOf([first, second]: number[]): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be'
  return 'utf-8'
}

async function* unpack(chunks: Chunks, name: string, gunzip: Gunzip): Chunks {
  let sourceFailure: unknown
  async function* watched(): Chunks {
    try {
      for await (const chunk of chunks) yield new Uint8Array(chunk)
    } catch (error) {
      sourceFailure = error
      throw error
    }
  }
  try {
    yield* gunzip(watched())
  } catch {
    throw sourceFailure ?? new TraceError('UNREADABLE', name, 'the gzip data is damaged or cut short')
  }
}
