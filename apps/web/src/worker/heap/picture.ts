/** Everything that the page shows of a heap at one op, read from the heap itself. */
import { type Block, type HeaderField, NULL } from '@mem/allocator'
import { Op } from '@mem/harness'
import { count, hex } from '../../ui/format.ts'
import { lastAtMost } from '../../ui/numbers.ts'
import { Caller, type Outcome } from './calls.ts'
import { type Holding, Holdings } from './holdings.ts'
import type { Recording } from './recording.ts'

/** A block by its name, which holds in any scheme, or by an address in it. */
export type Pick = string | number

export interface PictureRequest {
  op: number
  /** Typed by hand, and made after `op`. */
  calls: string[]
  /** The block to inspect. By default, that of the latest call. */
  pick?: Pick
  /** A range whose bytes are wanted. */
  window?: { address: number; length: number }
}

/** The blocks in address order, a column for each field, so that they cross to the page in a few copies. */
export interface BlockTable {
  address: Uint32Array
  size: Uint32Array
  headerSize: Uint32Array
  pointer: Uint32Array
  /** The bytes that were asked for, or -1 for a free block. */
  requested: Float64Array
}

export interface Inspection {
  block: Block
  holding?: Holding
  header: Uint8Array
  fields: HeaderField[]
}

export interface Picture {
  op: number
  blocks: BlockTable
  /** Where the part of the region that has been put to use ends. */
  reach: number
  liveBlocks: number
  liveBytes: number
  peakLiveBytes: number
  footprint: number
  peakFootprint: number
  failedAllocations: number
  latestCall: string
  outcomes: Outcome[]
  inspection?: Inspection
  window?: { address: number; bytes: Uint8Array }
}

export function takePicture(recording: Recording, request: PictureRequest): Picture {
  const op = Math.min(request.op, recording.recorded)
  const latest = seekThrough(recording, op)
  const { heap, replay } = recording
  const holdings = new Holdings(replay)
  const outcomes: Outcome[] = []
  let { peakLiveBytes, failedAllocations } = replay.result()
  let reach = recording.reach[op]
  if (request.calls.length > 0) {
    const caller = new Caller(recording.borrow(), holdings)
    for (const call of request.calls) {
      const outcome = caller.run(call)
      outcomes.push(outcome)
      peakLiveBytes = Math.max(peakLiveBytes, holdings.requestedBytes)
      if (outcome.pointer === NULL) continue
      reach = Math.max(reach, outcome.pointer + (holdings.get(outcome.pointer)?.requested ?? 0))
      Object.assign(latest, { text: call, pointer: outcome.pointer })
    }
  }
  const list = [...heap.blocks()]
  const blocks = tabulate(list, holdings)
  const { pick = latest.pointer || undefined } = request
  const address = typeof pick === 'string' ? holdings.pointerNamed(pick) : pick
  const block = address === undefined ? undefined : list[lastAtMost(blocks.address, address)]
  const { liveBlocks, footprint, peakFootprint } = heap.stats()
  const top = list.findLast(({ free }) => !free)
  const tail = list.at(-1)
  return {
    op,
    blocks,
    reach: Math.max(reach, top ? top.address + top.size : 0, tail ? tail.address + tail.headerSize : 0),
    liveBlocks,
    liveBytes: holdings.requestedBytes,
    peakLiveBytes,
    footprint,
    peakFootprint,
    failedAllocations,
    latestCall: latest.text,
    outcomes,
    inspection: block && inspect(recording, block, holdings),
    window: request.window && { ...request.window, bytes: bytesAt(recording, request.window) },
  }
}

/** Seeks to `op` by way of the op before, which alone knows the pointer that a free was given. */
function seekThrough(recording: Recording, op: number): { text: string; pointer: number } {
  recording.seek(Math.max(0, op - 1))
  if (op === 0) return { text: '', pointer: NULL }
  const { ops, ids, sizes } = recording.trace
  const [kind, id, size] = [ops[op - 1], ids[op - 1], count(sizes[op - 1])]
  const before = recording.replay.pointers[id]
  recording.seek(op)
  const pointer = recording.replay.pointers[id]
  if (kind === Op.free) return { text: `free(${before === NULL ? 'NULL' : `#${id}`})`, pointer: before }
  const call = kind === Op.malloc ? `malloc(${size})` : `realloc(#${id}, ${size})`
  const granted = pointer !== NULL && recording.replay.sizes[id] === sizes[op - 1]
  return { text: `#${id} = ${call} → ${granted ? hex(pointer) : 'NULL'}`, pointer }
}

function tabulate(list: Block[], holdings: Holdings): BlockTable {
  const [address, size, headerSize, pointer] = Array.from({ length: 4 }, () => new Uint32Array(list.length))
  const requested = new Float64Array(list.length)
  list.forEach((block, index) => {
    address[index] = block.address
    size[index] = block.size
    headerSize[index] = block.headerSize
    pointer[index] = block.pointer
    requested[index] = block.free ? -1 : block.usableSize
  })
  holdings.visitAll((held, bytes) => {
    requested[lastAtMost(address, held)] = bytes
  })
  return { address, size, headerSize, pointer, requested }
}

function inspect(recording: Recording, block: Block, holdings: Holdings): Inspection {
  const { heap, scheme } = recording
  return {
    block,
    holding: block.free ? undefined : holdings.get(block.pointer),
    header: bytesAt(recording, { address: block.address, length: block.headerSize }),
    fields: (block.headerSize > 0 && scheme.describeHeader?.(heap.memory, block)) || [],
  }
}

function bytesAt(
  { heap: { memory } }: Recording,
  { address, length }: { address: number; length: number },
): Uint8Array {
  const bytes = new Uint8Array(Math.max(0, Math.min(length, memory.byteLength - address)))
  if (bytes.length > 0) memory.read(address, bytes)
  return bytes
}
