/** Checks a pager's options, and completes them. */
import { checkChoice, checkOptions, checkStore, checkWhole, refuse } from './arguments.ts'
import { show } from './errors.ts'
import { layouts } from './layouts/index.ts'
import type { FixedFrames, PagerOptions, Settings } from './options.ts'
import { placements } from './placements/index.ts'
import { defaultEviction } from './policies/default.ts'
import { MAX_SPACE } from './space.ts'

const DEFAULT_PAGE_SIZE = 4096
const MIN_PAGE_SIZE = 512
const MAX_PAGE_SIZE = 2 ** 20
/** The longest typed array of Node 20. */
const MAX_MEMORY = 2 ** 32
const TRANSFER_BYTES = 256 * 1024
const MAX_TRANSFER_BYTES = 2 ** 26
/** So that any kind of typed array fits on a frame. */
const ALIGNMENT = 8
const CALL = 'createPager'

export function settingsOf(options: PagerOptions): Settings {
  checkOptions(CALL, options, {
    memory: 'any',
    swap: 'any',
    eviction: 'any',
    pageSize: 'number',
    checksums: 'boolean',
    readAhead: 'number',
    writeCluster: 'number',
    placement: 'string',
    evictBy: 'string',
    swapLayout: 'string',
    fixed: 'object',
    onMove: 'function',
    onFrameChange: 'function',
  })
  const { swap, pageSize = DEFAULT_PAGE_SIZE, checksums = false, fixed = [] } = options
  checkWhole(CALL, 'pageSize', pageSize, MIN_PAGE_SIZE, MAX_PAGE_SIZE)
  if (pageSize & (pageSize - 1)) refuse(CALL, `pageSize must be a power of two, not ${pageSize}`)
  if (swap !== undefined) checkStore(CALL, 'swap', swap)
  const parts = chooseParts(options)
  const memory = openMemory(options.memory, pageSize)
  const [firstFrame, endFrame] = pagedFrames(fixed, memory.length / pageSize, pageSize)
  const transfer = Math.max(1, Math.floor(Math.min(TRANSFER_BYTES / pageSize, (endFrame - firstFrame) / 8)))
  const { readAhead = transfer, writeCluster = transfer } = options
  checkWhole(CALL, 'readAhead', readAhead, 1, MAX_TRANSFER_BYTES / pageSize)
  checkWhole(CALL, 'writeCluster', writeCluster, 1, MAX_TRANSFER_BYTES / pageSize)
  return { memory, swap, pageSize, checksums, readAhead, writeCluster, fixed, firstFrame, endFrame, ...parts }
}

function chooseParts(options: PagerOptions): Pick<Settings, 'placement' | 'evictBy' | 'swapLayout' | 'eviction'> {
  const { placement = 'any', evictBy = 'page', swapLayout = 'slots', eviction = defaultEviction } = options
  checkChoice(CALL, 'placement', placement, Object.keys(placements))
  checkChoice(CALL, 'evictBy', evictBy, ['page', 'block'])
  checkChoice(CALL, 'swapLayout', swapLayout, Object.keys(layouts))
  if (typeof eviction?.create !== 'function') {
    refuse(CALL, `eviction must be a policy, such as the export lru or evictionPolicies.lru, not ${show(eviction)}`)
  }
  if (options.eviction !== undefined && placement !== 'any') {
    refuse(CALL, `the placement "${placement}" leaves no victim to choose, so it takes no eviction policy`)
  }
  if (evictBy === 'block' && placement !== 'own') {
    refuse(CALL, 'a block comes back to its own frames, so evictBy "block" needs the placement "own"')
  }
  return { placement, evictBy, swapLayout, eviction }
}

function openMemory(memory: PagerOptions['memory'], pageSize: number): Uint8Array {
  const isBuffer = /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(memory))
  const given = ArrayBuffer.isView(memory) ? memory : isBuffer ? new DataView(memory as ArrayBufferLike) : undefined
  const size = given?.byteLength ?? (memory as number)
  checkWhole(CALL, 'memory, in bytes,', size, pageSize, MAX_MEMORY)
  const length = size - (size % pageSize)
  if (given !== undefined) {
    if (given.byteOffset % ALIGNMENT) refuse(CALL, `memory must start at a multiple of ${ALIGNMENT} in its buffer`)
    return new Uint8Array(given.buffer, given.byteOffset, length)
  }
  try {
    return new Uint8Array(length)
  } catch {
    return refuse(CALL, `the host cannot give a memory of ${length} bytes`)
  }
}

/** The run of frames that `fixed` leaves. */
function pagedFrames(fixed: readonly FixedFrames[], frames: number, pageSize: number): [first: number, end: number] {
  if (!Array.isArray(fixed)) refuse(CALL, 'fixed must be an array of { frame, count, address }')
  const seen: [start: number, end: number][] = []
  for (const run of fixed) {
    checkOptions(CALL, run, { frame: 'number', count: 'number', address: 'number' })
    checkWhole(CALL, 'a fixed frame', run.frame, 0, frames - 1)
    checkWhole(CALL, 'a count of fixed frames', run.count, 1, frames - run.frame)
    if (run.address === undefined) continue
    const [start, end] = [run.address, run.address + run.count * pageSize]
    checkWhole(CALL, 'the address of fixed frames', start, 0, MAX_SPACE - run.count * pageSize)
    if (start % pageSize) refuse(CALL, `the address of fixed frames must start a page, and ${start} does not`)
    if (seen.some(([from, to]) => from < end && start < to)) refuse(CALL, 'two runs of fixed frames share an address')
    seen.push([start, end])
  }
  const gaps: [number, number][] = []
  let next = 0
  for (const { frame, count } of [...fixed, { frame: frames, count: 0 }].sort((a, b) => a.frame - b.frame)) {
    if (frame < next) refuse(CALL, `frame ${frame} is fixed twice`)
    if (frame > next) gaps.push([next, frame])
    next = frame + count
  }
  if (gaps.length !== 1) refuse(CALL, 'fixed frames must lie at the ends of memory, and leave one frame or more')
  return gaps[0]
}
