/** A heap that any number of workers use at once. All that they share lives in its `SharedArrayBuffer`. */
import { CompleteHeap } from './complete-heap.ts'
import { HeapError, show } from './errors.ts'
import { ADDRESS_LIMIT, type Heap } from './heap.ts'
import { checkOption, checkOptionNames, checkRange } from './options.ts'
import { BufferRegion } from './regions/buffer.ts'
import { SharedAllocator } from './shared/allocator.ts'
import { Blocks } from './shared/blocks.ts'
import { Image, LAST_ID, LEAST_BYTES, UNIT } from './shared/image.ts'
import { Lock } from './shared/lock.ts'

/** A block that is allocated through one of these may be freed through any other on the same buffer. */
export interface SharedHeap extends Heap {
  /** Post this to a worker, which passes it to `attachSharedHeap`. */
  readonly buffer: SharedArrayBuffer
  /** No other attachment to the buffer has the same. */
  readonly id: number
  /**
   * Call this with the `id` of a worker that has died. If it held the lock, the heap is repaired and unlocked, and
   * this returns true. The blocks that it had allocated stay live. Never pass the id of a worker that may still run.
   */
  recover(id: number): boolean
  /** Merges the blocks that wait in any worker's cache. */
  trim(): void
}

export interface AttachOptions {
  /** Where the heap starts in the buffer: a multiple of 16, and 0 by default. */
  byteOffset?: number
  /** Milliseconds after which a wait for the lock throws `LOCK_TIMEOUT`: 10,000 by default. */
  lockTimeout?: number
}

export type SharedHeapOptions =
  | ({ size: number } & Pick<AttachOptions, 'lockTimeout'>)
  | ({ buffer: SharedArrayBuffer; byteLength?: number } & AttachOptions)

const DEFAULT_LOCK_TIMEOUT = 10_000
/** The lock holds an id in 30 bits. */
const MAX_ID = 2 ** 30 - 1

/** Makes a heap in a new buffer of `size` bytes, or in a slice of yours. */
export function createSharedHeap(options: SharedHeapOptions): SharedHeap {
  const call = 'createSharedHeap'
  const given = options as { size?: number; buffer?: SharedArrayBuffer; byteLength?: number } & AttachOptions
  const isNew = given?.buffer === undefined
  checkOptionNames(call, options, isNew ? ['size', 'buffer', 'lockTimeout'] : OPTIONS_WITH_BUFFER)
  if (isNew) checkRange(call, 'size', given.size as number, LEAST_BYTES, ADDRESS_LIMIT)
  checkOption(
    call,
    'SharedArrayBuffer' in globalThis,
    'a page has SharedArrayBuffer only if it is cross-origin isolated',
  )
  const { buffer = new SharedArrayBuffer(given.size as number) } = given
  const { byteOffset, lockTimeout } = settle(call, buffer, given)
  const room = Math.min(buffer.byteLength, ADDRESS_LIMIT) - byteOffset
  const { byteLength = room } = given
  checkOption(call, room >= LEAST_BYTES, `a shared heap needs ${LEAST_BYTES} bytes, and there are ${room}`)
  checkRange(call, 'byteLength', byteLength, LEAST_BYTES, room)
  return attach(buffer, Image.create(buffer, byteOffset, byteLength, formatBlocks), lockTimeout)
}

/** Joins the heap that is in `buffer`. Anything else is refused with `BAD_FORMAT`, and left as it is. */
export function attachSharedHeap(buffer: SharedArrayBuffer, options: AttachOptions = {}): SharedHeap {
  checkOptionNames('attachSharedHeap', options, ['byteOffset', 'lockTimeout'])
  const { byteOffset, lockTimeout } = settle('attachSharedHeap', buffer, options)
  return attach(buffer, Image.open(buffer, byteOffset), lockTimeout)
}

const OPTIONS_WITH_BUFFER = ['buffer', 'byteOffset', 'byteLength', 'lockTimeout']

function settle(call: string, buffer: SharedArrayBuffer, options: AttachOptions): Required<AttachOptions> {
  const { byteOffset = 0, lockTimeout = DEFAULT_LOCK_TIMEOUT } = options
  const isShared = Object.prototype.toString.call(buffer) === '[object SharedArrayBuffer]'
  checkOption(call, isShared, 'the buffer must be a SharedArrayBuffer')
  checkRange(call, 'byteOffset', byteOffset, 0, buffer.byteLength)
  checkOption(call, byteOffset % UNIT === 0, `byteOffset must be a multiple of ${UNIT}, not ${byteOffset}`)
  checkOption(call, typeof lockTimeout === 'number' && lockTimeout >= 0, 'lockTimeout must be 0 or more milliseconds')
  return { byteOffset, lockTimeout }
}

function formatBlocks(image: Image): void {
  new Blocks(image).format()
}

function attach(buffer: SharedArrayBuffer, image: Image, lockTimeout: number): SharedHeap {
  const id = ((Atomics.add(image.header, LAST_ID, 1) >>> 0) % MAX_ID) + 1
  return new Attachment(buffer, id, new SharedAllocator(image, new Lock(image.header, id, lockTimeout)), image)
}

class Attachment extends CompleteHeap<SharedAllocator> implements SharedHeap {
  constructor(
    readonly buffer: SharedArrayBuffer,
    readonly id: number,
    allocator: SharedAllocator,
    { start, end }: Image,
  ) {
    super(allocator, new BufferRegion(buffer, start * UNIT, end * UNIT), UNIT)
  }

  recover(id: number): boolean {
    if (Number.isInteger(id) && id > 0 && id <= MAX_ID) return this.allocator.recover(id)
    throw new HeapError('INVALID_ARGUMENT', `recover: give the id of a dead worker's heap, not ${show(id)}`)
  }
}
