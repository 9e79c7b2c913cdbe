/** Aborting and listening to `AbortSignal`s, however many threads hang on one, and however long their chain. */

const DEEPEST_NESTING = 32

let nesting = 0
const postponed: AbortController[] = []

/** A listener may cancel a thread, which aborts another signal. Past some depth, that is left to the outermost call. */
export function abort(controller: AbortController): void {
  if (nesting === DEEPEST_NESTING) {
    postponed.push(controller)
    return
  }
  nesting++
  try {
    controller.abort()
    if (nesting === 1) while (postponed.length > 0) postponed.pop()?.abort()
  } finally {
    nesting--
  }
}

/** The one listener that a signal gets, whatever the number of callbacks. */
class AbortListener {
  private readonly callbacks = new Set<() => void>()
  /** The signal and one that follows it, which no earlier listener's `stopImmediatePropagation` can silence. */
  private readonly signals: AbortSignal[]

  constructor(signal: AbortSignal) {
    const followable = signal instanceof AbortSignal && typeof AbortSignal.any === 'function'
    this.signals = followable ? [signal, AbortSignal.any([signal])] : [signal]
  }

  add(callback: () => void): void {
    if (this.callbacks.size === 0) for (const signal of this.signals) signal.addEventListener('abort', this)
    this.callbacks.add(callback)
  }

  remove(callback: () => void): void {
    if (!this.callbacks.delete(callback) || this.callbacks.size > 0) return
    for (const signal of this.signals) signal.removeEventListener('abort', this)
  }

  handleEvent(): void {
    for (const callback of this.callbacks) {
      this.remove(callback)
      callback()
    }
  }
}

const listeners = new WeakMap<AbortSignal, AbortListener>()

/** Calls `callback` once, when `signal` aborts. Returns the function that calls that off. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const listener = listeners.get(signal) ?? new AbortListener(signal)
  listeners.set(signal, listener)
  listener.add(callback)
  return () => listener.remove(callback)
}
