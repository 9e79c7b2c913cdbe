/** The calls of an allocation trace. */
export const Op = { malloc: 0, realloc: 1, free: 2 } as const

/** Stands for every size of 4 GiB or more, none of which a heap with 32-bit pointers can grant. */
export const OVERSIZE = 0xffff_ffff

export const traceLimits = {
  /** Characters in one line. */
  lineLength: 2 ** 20,
  /** Ops or references in one trace. */
  length: 100_000_000,
  /** Different pages in one trace. */
  distinctPages: 2 ** 24,
  /** Bytes of text in one trace, once it is unpacked. A character counts as one. */
  bytes: 2 ** 32,
  /** Such bytes in a row with no op or reference among them. */
  bytesWithoutEntry: 2 ** 26,
} as const

/** The names of the formats, by the kind of trace that they hold. */
export const traceFormats = {
  allocations: ['rep', 'valgrind', 'mtrace', 'ltrace'],
  pages: ['numbers', 'letters', 'arc', 'rw', 'lackey', 'pin', 'csv'],
} as const

interface TraceBase {
  name: string
  /** What was skipped or guessed, each as `name:line: cause`. */
  warnings: string[]
}

/**
 * A program's allocation calls, as columns: op `i` is `ops[i]`, on the block `ids[i]`.
 *
 * Invariants, whatever the format:
 * 1. Ids are below `idCount`, and are used again after a free. Id 0 is `NULL`, and is only ever freed.
 * 2. The id of a malloc is not live. That of a realloc is, and its size is above 0. That of a free is live, or 0.
 */
export interface AllocationTrace extends TraceBase {
  kind: 'allocations'
  format: (typeof traceFormats.allocations)[number]
  /** Values of `Op`. */
  ops: Uint8Array
  ids: Uint32Array
  /** 0 for a free, and 2^32 − 1 for a request of 4 GiB or more. */
  sizes: Uint32Array
  /** The base-2 logarithm of the alignment that a malloc asks for: 0 for none. */
  alignments: Uint8Array
  idCount: number
  /** The most requested bytes that are live at once, if every request below 4 GiB is granted. */
  peakLiveBytes: number
  liveBytesAtEnd: number
}

/** A program's references to memory: reference `i` is to the page `pages[i]`, and writes it if `writes[i]` is 1. */
export interface PageTrace extends TraceBase {
  kind: 'pages'
  format: (typeof traceFormats.pages)[number]
  /** In the format `letters`, a page's number is the code of its capital. */
  pages: Float64Array
  writes: Uint8Array
  /** What the addresses were divided by. Absent where the file held pages, and not addresses. */
  pageSize?: number
}

export type Trace = AllocationTrace | PageTrace

export type TraceKind = Trace['kind']

export type TraceFormat = Trace['format']

export type TraceOf<Kind extends TraceKind> = Extract<Trace, { kind: Kind }>
