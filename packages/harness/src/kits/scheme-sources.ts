/** The places in which the scheme kit makes heaps. Each catches a fault that the others hide. */
import type { HeapSource } from '@mem/allocator'
import { createPager } from '@mem/pager'

export interface Source {
  /** Lines that `code` needs before it. */
  prelude: string[]
  code: string
  /** The region runs from here, for the size that was asked. */
  start: number
  open(): HeapSource
}

/** What a used buffer holds before the heap is made, and still holds outside the heap's slice afterwards. */
export const JUNK = 0xa5

const MARGIN = 4096
const WASM_PAGE = 65536

export const sources: ((size: number) => Source)[] = [
  // A new buffer, where the region starts at NULL.
  (size) => ({ prelude: [], code: `size: ${size}`, start: 0, open: () => ({ size }) }),

  // A slice of a used buffer: it neither starts at 0 nor holds zeros.
  (size) => ({
    prelude: [`const { buffer } = new Uint8Array(${size + 2 * MARGIN}).fill(${JUNK})`],
    code: `buffer, byteOffset: ${MARGIN}, byteLength: ${size}`,
    start: MARGIN,
    open: () => ({ buffer: new Uint8Array(size + 2 * MARGIN).fill(JUNK).buffer, byteOffset: MARGIN, byteLength: size }),
  }),

  // Growth replaces `region.memory`.
  (size) => ({
    prelude: [`const wasm = new WebAssembly.Memory({ initial: 0, maximum: ${size / WASM_PAGE} })`],
    code: `wasm, limit: ${size}`,
    start: 0,
    open: () => ({ wasm: new WebAssembly.Memory({ initial: 0, maximum: size / WASM_PAGE }), limit: size }),
  }),

  // A page cannot be touched before it is acquired, or after it is released.
  (size) => ({
    prelude: [
      "import { createPager } from '@mem/pager'",
      `const space = createPager({ memory: ${size} }).createSpace(${size}, { strict: true })`,
    ],
    code: 'space',
    start: 0,
    open: () => ({ space: createPager({ memory: size }).createSpace(size, { strict: true }) }),
  }),
]
