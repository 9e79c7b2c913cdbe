/** The event loop, in Node and in browsers. */
import type { Scheduler } from './scheduler.ts'

/** A longer delay overflows, and the timer fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1

/** Resolves once timers and I/O have had a chance to run. `setTimeout` would do, but browsers stretch it to 4 ms. */
export function hostTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') {
      setImmediate(resolve)
      return
    }
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => {
      port1.close()
      resolve()
    }
    port2.postMessage(undefined)
  })
}

/** Resolves when a thread is ready, or a timer is due. */
export function untilReady(scheduler: Scheduler): Promise<void> {
  return new Promise((resolve) => {
    const due = scheduler.timers.first?.rank
    const delay = due === undefined ? undefined : Math.ceil(due - scheduler.clock.now())
    const timer = delay === undefined ? undefined : setTimeout(wake, Math.max(0, Math.min(delay, LONGEST_DELAY)))
    scheduler.onReady = wake
    function wake(): void {
      scheduler.onReady = undefined
      clearTimeout(timer)
      resolve()
    }
  })
}
