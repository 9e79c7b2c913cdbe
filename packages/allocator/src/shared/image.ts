/**
 * The bytes of a shared heap. This is a stored format: any change needs a new `VERSION`, and a way to open the old.
 *
 *   ┌────────┬──────┬────────────┬───────────┬───────────┬────────────────────┐
 *   │ header │ lock │ bin bitmap │ bin heads │ state map │ blocks …           │
 *   └────────┴──────┴────────────┴───────────┴───────────┴────────────────────┘
 *   0        64     128          256         3,584
 *
 *   a block   ┌───────┬──────┬──────┬──────────┬─────────┐
 *             │ below │ size │ next │ previous │ …       │    the links are there only while it is free
 *             └───────┴──────┴──────┴──────────┴─────────┘
 *             −8      −4     pointer
 *
 * Words are 32 bits, little-endian. Places and sizes are in units of 16 bytes, and places count from the start of
 * the buffer. The state map has a byte for each unit: 0, or the state of the block whose pointer is that unit. The
 * map alone says where every block is, and changes a byte at a time, so all else can be rebuilt from it.
 *
 * The last 32 bytes of the header are only a hint, which may be all zeros, and which attaching clears: a bit for each
 * of 256 stretches of the state map, set if no block has been cached there since it was last searched.
 */
import { BITMAP_WORDS } from '../bins.ts'
import { HeapError } from '../errors.ts'

export const UNIT = 16
export const UNIT_WORDS = 4
export const HEADER_BYTES = 8

/** "@mem" */
const MAGIC = 0x6d656d40
const VERSION = 1

// The words of the header.
const MAGIC_WORD = 0
const VERSION_WORD = 1
const START_WORD = 2
const UNITS_WORD = 3
export const LAST_ID = 4
export const HIGH_WATER = 5
export const SEARCHED = 8
export const STRETCHES = 256
export const LOCK = 16
const BITMAP = 32
const HEADS = BITMAP + BITMAP_WORDS
const FIXED_WORDS = 896
export const LEAST_BYTES = 4096

// The words of a block, from its pointer.
export const BELOW = -2
export const SIZE = -1
export const NEXT = 0
export const PREVIOUS = 1

/** A live block of up to this many units has its size for a state. */
export const SMALL_UNITS = 32
export const LARGE = 33
export const FREE = 34
/** The state of the unit past the last block. */
export const END = 35
/** Added to a small block's state while it waits in a worker's cache. */
export const CACHED = 64

export class Image {
  readonly header: Int32Array
  readonly bitmap: Int32Array
  readonly heads: Int32Array
  /** The whole buffer. */
  readonly words: Int32Array
  /** By unit, less `start`. */
  readonly states: Uint8Array
  readonly start: number
  /** The units of the first block, and of `END`. */
  readonly first: number
  readonly end: number

  private constructor(buffer: SharedArrayBuffer, byteOffset: number, units: number) {
    this.header = new Int32Array(buffer, byteOffset, FIXED_WORDS)
    this.bitmap = this.header.subarray(BITMAP, HEADS)
    this.heads = this.header.subarray(HEADS)
    this.start = byteOffset / UNIT
    this.end = this.start + units - 1
    this.first = this.start + Math.ceil((4 * FIXED_WORDS + units + HEADER_BYTES) / UNIT)
    this.words = new Int32Array(buffer, 0, (this.end + 1) * UNIT_WORDS)
    this.states = new Uint8Array(buffer, byteOffset + 4 * FIXED_WORDS, units)
  }

  /** Lays out one free block. `prepare` finishes the rest before the magic number lets anyone attach. */
  static create(buffer: SharedArrayBuffer, byteOffset: number, bytes: number, prepare: (image: Image) => void): Image {
    const units = Math.floor(bytes / UNIT)
    const image = new Image(buffer, byteOffset, units)
    const { header, states, start } = image
    if (Atomics.load(header, MAGIC_WORD) === MAGIC) {
      throw new HeapError('INVALID_OPTIONS', 'createSharedHeap: a heap is there already. Use attachSharedHeap')
    }
    header.fill(0)
    // Writing zeros over zeros would make the whole map take RAM.
    for (let unit = 0; unit < units; unit++) if (states[unit] !== 0) states[unit] = 0
    header[VERSION_WORD] = VERSION
    header[START_WORD] = start
    header[UNITS_WORD] = units
    header[HIGH_WATER] = image.first
    states[image.first - start] = FREE
    states[image.end - start] = END
    prepare(image)
    Atomics.store(header, MAGIC_WORD, MAGIC)
    return image
  }

  static open(buffer: SharedArrayBuffer, byteOffset: number): Image {
    const refuse = (problem: string): never => {
      throw new HeapError('BAD_FORMAT', `attachSharedHeap: ${problem}`)
    }
    const room = buffer.byteLength - byteOffset
    const header = room < LEAST_BYTES ? new Int32Array(1) : new Int32Array(buffer, byteOffset, FIXED_WORDS)
    if (Atomics.load(header, MAGIC_WORD) !== MAGIC) refuse(`there is no shared heap at byte ${byteOffset}`)
    const { [VERSION_WORD]: version, [START_WORD]: start, [UNITS_WORD]: units } = header
    if (version !== VERSION) refuse(`the heap has version ${version}, and this release knows version ${VERSION}`)
    if (start * UNIT !== byteOffset)
      refuse(`the heap was made at byte ${start * UNIT}, and its pointers hold only there`)
    if (units * UNIT < LEAST_BYTES || units * UNIT > room) refuse(`a heap of ${units * UNIT} bytes does not fit here`)
    const image = new Image(buffer, byteOffset, units)
    if (image.states[units - 1] !== END) refuse('its header is damaged')
    return image
  }
}

export function liveState(size: number): number {
  return Math.min(size, LARGE)
}
