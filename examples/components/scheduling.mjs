// Stride scheduling: threads get turns in proportion to their tickets, and none starves.
const tickets = (thread) => 1 + Math.max(0, thread.priority)

export default {
  name: 'stride',
  create() {
    const queued = [] // { thread, due }, soonest first
    const dueOf = new WeakMap()
    let now = 0
    return {
      add(thread) {
        // A thread that is new, or has slept, saves up no turns.
        const due = Math.max(now, dueOf.get(thread) ?? 0)
        queued.splice(queued.findLastIndex((entry) => entry.due <= due) + 1, 0, { thread, due })
      },
      next() {
        const { thread, due } = queued.shift()
        now = due
        dueOf.set(thread, due + 1 / tickets(thread))
        return thread
      },
    }
  },
}
