/** The calls of an allocation trace. */
export const Op = { malloc: 0, realloc: 1, free: 2 } as const

/** Stands for every size of 4 GiB or more, none of which a heap with 32-bit pointers can grant. */
export const OVERSIZE = 0xffff_ffff

export const traceLimits = {
  /** Characters in one line. */
  lineLength: 2 ** 20,
  /** Ops or references in one trace. */
  length: 100_000_000,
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
  format: 'rep' | 'valgrind' | 'mtrace'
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
  format: 'numbers' | 'arc' | 'rw' | 'lackey'
  pages: Float64Array
  writes: Uint8Array
}

export type Trace = AllocationTrace | PageTrace

export type TraceKind = Trace['kind']

export type TraceOf<Kind extends TraceKind> = Extract<Trace, { kind: Kind }>
