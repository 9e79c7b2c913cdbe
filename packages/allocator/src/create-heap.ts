import { checkAlignment } from './arguments.ts'
import { completeHeap } from './complete-heap.ts'
import { show } from './errors.ts'
import { ADDRESS_LIMIT, type Completed, type Heap } from './heap.ts'
import type { Memory } from './memory.ts'
import { checkOption, checkRange } from './options.ts'
import type { Region } from './region.ts'
import { BufferRegion, capacityOf } from './regions/buffer.ts'
import { type PagedMemory, SpaceRegion } from './regions/space.ts'
import { type WasmMemory, WasmRegion } from './regions/wasm.ts'
import type { Scheme } from './scheme.ts'
import { fast } from './schemes/fast.ts'

/** Where a heap's bytes come from. */
export type HeapSource =
  /** A new `ArrayBuffer` of this many bytes, up to 4 GiB. */
  | { size: number }
  /** A buffer of yours, or a slice of it. Pointers are offsets in the whole buffer. A resizable one grows on demand. */
  | { buffer: ArrayBufferLike; byteOffset?: number; byteLength?: number }
  /** The addresses of a wasm memory from `base` (0) up to `limit` (4 GiB). It grows on demand. */
  | { wasm: WasmMemory; base?: number; limit?: number }
  /** An address space of `@mem/pager`. */
  | { space: PagedMemory }
  | { region: Region }

export type HeapOptions<H extends Heap = Heap> = HeapSource & {
  /** `fast` by default. */
  scheme?: Scheme<H>
  /** Every pointer is a multiple of this power of two. The scheme's own by default, and at least. */
  align?: number
  /** Called when the heap grows its memory, or finds that someone else has. It must not allocate or free. */
  onGrow?: (memory: Memory) => void
}

/** Each source, and the options that go with it alone. */
const SOURCES: Record<string, string[]> = {
  size: [],
  buffer: ['byteOffset', 'byteLength'],
  wasm: ['base', 'limit'],
  space: [],
  region: [],
}

export function createHeap<H extends Heap = Heap>(options: HeapOptions<H>): Completed<H> {
  const source = sourceOf(options)
  const { scheme = fast as Scheme<H>, align = scheme?.align } = options
  demand(typeof scheme?.create === 'function', `scheme must be a scheme, such as fast, not ${show(scheme)}`)
  checkAlignment('createHeap', align)
  return completeHeap(scheme, regionOf(source, options), Math.max(align, scheme.align))
}

function sourceOf(options: HeapOptions): string {
  const given = Object.entries(options ?? {}).flatMap(([name, value]) => (value === undefined ? [] : name))
  const sources = given.filter((name) => Object.hasOwn(SOURCES, name))
  demand(sources.length === 1, `give exactly one of ${Object.keys(SOURCES).join(', ')}`)
  const [source] = sources
  const known = [source, ...SOURCES[source], 'scheme', 'align', 'onGrow']
  for (const name of given) demand(known.includes(name), `${name} is no option here: use ${known.join(', ')}`)
  demand(options.onGrow === undefined || typeof options.onGrow === 'function', 'onGrow must be a function')
  return source
}

type AnySource = Extract<HeapSource, { size: unknown }> &
  Extract<HeapSource, { buffer: unknown }> &
  Extract<HeapSource, { wasm: unknown }> &
  Extract<HeapSource, { space: unknown }> &
  Extract<HeapSource, { region: unknown }>

function regionOf(source: string, options: HeapOptions): Region {
  const { size, buffer, byteOffset = 0, byteLength, wasm, base = 0, limit, space, region } = options as AnySource
  switch (source) {
    case 'size':
      return new BufferRegion(new ArrayBuffer(inRange('size', size, 0, ADDRESS_LIMIT)), 0, size)
    case 'buffer': {
      demand(isBuffer(buffer), 'buffer must be an ArrayBuffer or a SharedArrayBuffer: pass the .buffer of a view')
      const capacity = Math.min(capacityOf(buffer), ADDRESS_LIMIT)
      const room = capacity - inRange('byteOffset', byteOffset, 0, capacity)
      const end = byteOffset + inRange('byteLength', byteLength ?? room, 0, room)
      return new BufferRegion(buffer, byteOffset, end, options.onGrow)
    }
    case 'wasm': {
      demand(typeof wasm?.grow === 'function' && isBuffer(wasm.buffer), 'wasm must be a WebAssembly.Memory')
      const end = inRange('limit', limit ?? ADDRESS_LIMIT, 0, ADDRESS_LIMIT)
      return new WasmRegion(wasm, inRange('base', base, 0, end), end, options.onGrow)
    }
    case 'space':
      demand(typeof space?.commit === 'function', 'space must be an address space, from pager.createSpace')
      return new SpaceRegion(space)
    default:
      demand(typeof region?.acquire === 'function', 'region must be a Region')
      return region
  }
}

/** By tag, since `instanceof` fails for a buffer from another realm. */
function isBuffer(value: unknown): boolean {
  return /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value))
}

function inRange(name: string, value: number, least: number, most: number): number {
  checkRange('createHeap', name, value, least, most)
  return value
}

function demand(condition: boolean, problem: string): void {
  checkOption('createHeap', condition, problem)
}
