/** The calls that the heaps are timed on. Every workload frees all that it allocates, so it can be run again. */

export const MALLOC = 0
export const REALLOC = 1
export const FREE = 2

/** Call `n` is the three words at `3 * n`: its kind, the id of its block, and a size. */
export interface Workload {
  calls: Int32Array
  idCount: number
}

export const CALL_WORDS = 3

/** Collects calls, and frees what they leave live. */
export class WorkloadBuilder {
  private readonly calls: number[] = []
  private readonly live = new Set<number>()
  private idCount = 0

  /** Allocates block `id`, or resizes it if it is live. */
  set(id: number, bytes: number): void {
    this.calls.push(this.live.has(id) ? REALLOC : MALLOC, id, bytes)
    this.live.add(id)
    this.idCount = Math.max(this.idCount, id + 1)
  }

  free(id: number): void {
    if (this.live.delete(id)) this.calls.push(FREE, id, 0)
  }

  finish(): Workload {
    for (const id of this.live) this.free(id)
    return { calls: Int32Array.from(this.calls), idCount: this.idCount }
  }
}

export function peakLiveBytes({ calls, idCount }: Workload): number {
  const sizes = new Int32Array(idCount)
  let live = 0
  let peak = 0
  for (let call = 0; call < calls.length; call += CALL_WORDS) {
    live += calls[call + 2] - sizes[calls[call + 1]]
    sizes[calls[call + 1]] = calls[call + 2]
    peak = Math.max(peak, live)
  }
  return peak
}

/** Whole numbers below a bound, from Marsaglia's xorshift with a fixed seed. */
function seededPicker(): (bound: number) => number {
  let state = 2463534242
  return (bound) => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) % bound
  }
}

/** `live` blocks, of which a random one is replaced, `replacements` times. */
function churn(live: number, replacements: number, size: (pick: (bound: number) => number) => number): Workload {
  const pick = seededPicker()
  const builder = new WorkloadBuilder()
  for (let step = 0; step < live + replacements; step++) {
    const id = step < live ? step : pick(live)
    builder.free(id)
    builder.set(id, size(pick))
  }
  return builder.finish()
}

/** Blocks of 8 to 128 bytes. */
export function smallChurn(live: number): Workload {
  return churn(live, 20 * live, (pick) => 8 + pick(121))
}

/** Blocks of 1 byte to 64 KiB, with as many in each power of two. */
export function randomSizes(live: number): Workload {
  return churn(live, 20 * live, (pick) => Math.floor(2 ** (pick(16_000) / 1000)))
}

/** Buffers that grow in a random order, by an append or by half, until they pass a random length and start again. */
export function growingReallocs(live: number): Workload {
  const pick = seededPicker()
  const builder = new WorkloadBuilder()
  const sizes = new Array<number>(live).fill(0)
  for (let step = 0; step < 200 * live; step++) {
    const id = pick(live)
    const growth = id % 2 === 0 ? 1 + pick(128) : 16 + (sizes[id] >> 1)
    sizes[id] = sizes[id] > 2 ** (8 + pick(9)) ? 0 : sizes[id] + growth
    if (sizes[id] === 0) builder.free(id)
    else builder.set(id, sizes[id])
  }
  return builder.finish()
}
