// Stride scheduling: threads get turns in proportion to their tickets, and none starves.
/** @param {{ priority: number }} thread */
const tickets = (thread) => 1 + Math.max(0, thread.priority)

/** @type {import('@mem/threads').SchedulingPolicy} */
export default {
  name: 'stride',
  create() {
    /** @type {{ thread: any, due: number }[]} soonest first */
    const queued = []
    const dueOf = new WeakMap()
    let now = 0
    return {
      add(thread) {
        // A thread that is new, or has slept, saves up no turns.
        const due = Math.max(now, dueOf.get(thread) ?? 0)
        queued.splice(queued.findLastIndex((entry) => entry.due <= due) + 1, 0, { thread, due })
      },
      next() {
        const [{ thread, due }] = queued.splice(0, 1)
        now = due
        dueOf.set(thread, due + 1 / tickets(thread))
        return thread
      },
    }
  },
}
