/** Where the suites make their heaps. */
import type { HeapSource, Region } from '../../src/index.ts'
import { MockSpace } from './mock-space.ts'

export const SIZE = 256 * 1024
const JUNK = 0xa5

export interface Place {
  source: HeapSource
  start: number
  end: number
  space?: MockSpace
  /** Whether the bytes around the region are as they were. */
  isConfined?(): boolean
}

/** A region that chooses runs of pages itself, from the top down. */
export function choosingRegion(space: MockSpace, owner?: number): Region {
  const { pageSize, byteLength } = space
  return {
    memory: space,
    start: pageSize,
    end: byteLength,
    pageSize,
    owner,
    acquire: (address, bytes) => address + bytes <= byteLength && space.commit(address, bytes),
    release(address, bytes) {
      const first = Math.ceil(address / pageSize) * pageSize
      space.discard(first, Math.floor((address + bytes) / pageSize) * pageSize - first)
    },
    acquireRun(bytes) {
      for (let address = byteLength - pageSize, run = 0; address >= pageSize; address -= pageSize) {
        run = space.committed.has(address / pageSize) ? 0 : run + pageSize
        if (run >= bytes) return space.commit(address, bytes) ? address : -1
      }
      return -1
    },
  }
}

function inSpace(space: MockSpace): Place {
  return { source: { space }, start: 0, end: SIZE, space }
}

export const places: Record<string, () => Place> = {
  'a new buffer': () => ({ source: { size: SIZE }, start: 0, end: SIZE }),

  'an odd slice of a used buffer'() {
    const [start, end] = [1237, SIZE - 999]
    const bytes = new Uint8Array(SIZE).fill(JUNK)
    const isConfined = () => [...bytes.subarray(0, start), ...bytes.subarray(end)].every((byte) => byte === JUNK)
    return { source: { buffer: bytes.buffer, byteOffset: start, byteLength: end - start }, start, end, isConfined }
  },

  'a growing wasm memory': () => ({
    source: { wasm: new WebAssembly.Memory({ initial: 0 }), base: 1024, limit: SIZE },
    start: 1024,
    end: SIZE,
  }),

  'a resizable buffer': () => ({
    source: { buffer: new ArrayBuffer(100, { maxByteLength: SIZE }) },
    start: 0,
    end: SIZE,
  }),

  'a paged space': () => inSpace(new MockSpace(SIZE)),
  'a space of small pages': () => inSpace(new MockSpace(SIZE, 256)),
  'a space that can back half its pages': () => inSpace(new MockSpace(SIZE, 4096, SIZE / 4096 / 2)),

  'a region that chooses its pages'() {
    const space = new MockSpace(SIZE)
    return { source: { region: choosingRegion(space) }, start: space.pageSize, end: SIZE, space }
  },
}
