/** Real time, from what every platform has. */

/** How far the fine clock may stray from the wall clock, in milliseconds. */
const MOST_DRIFT = 2

let epoch: number | undefined
let neverNotified: Int32Array | undefined

const toNanoseconds = (ms: number): bigint => BigInt(Math.round(ms * 1000)) * 1000n

export function monotonicTime(): bigint {
  return toNanoseconds(performance.now())
}

/** `Date.now` counts whole milliseconds. `performance.now` is finer, but misses a suspend or a change of the date. */
export function wallTime(): bigint {
  const elapsed = performance.now()
  const coarse = Date.now()
  epoch ??= performance.timeOrigin
  if (Math.abs(epoch + elapsed - coarse) > MOST_DRIFT) epoch = coarse - performance.now()
  return toNanoseconds(epoch + elapsed)
}

/** Blocks the thread. It spins where it may not wait: on a page's main thread, or without shared memory. */
export function sleep(ms: number): void {
  const end = performance.now() + ms
  const mayWait = typeof SharedArrayBuffer === 'function' && !('window' in globalThis && 'document' in globalThis)
  for (let left = ms; left > 0; left = end - performance.now()) {
    if (!mayWait) continue
    neverNotified ??= new Int32Array(new SharedArrayBuffer(4))
    Atomics.wait(neverNotified, 0, 0, left)
  }
}
