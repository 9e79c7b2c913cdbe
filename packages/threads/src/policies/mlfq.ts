/**
 * A multi-level feedback queue, which favours threads that run briefly. Priorities are ignored.
 *
 * 1. A thread starts on the top level. The highest level with a ready thread runs, and preempts a lower one.
 * 2. A thread that spends its quantum drops a level, where the quantum is twice as long.
 * 3. Ageing: a thread that has been passed over for `PATIENCE` turns goes back to the top, so none starves.
 */
import { Fifo } from '../fifo.ts'
import type { Thread } from '../thread.ts'
import type { ReadyReason, RunQueue, SchedulingPolicy } from './policy.ts'

const LEVELS = 4
const PATIENCE = 64

interface Entry {
  readonly thread: Thread
  level: number
  /** The turn at which it was queued. */
  since: number
}

class FeedbackQueue implements RunQueue {
  private readonly levels = Array.from({ length: LEVELS }, () => new Fifo<Entry>())
  private readonly entries = new WeakMap<Thread, Entry>()
  private turn = 0
  /** Whether the running thread is losing its turn to a higher one, which is no fault of its own. */
  private displaced = false

  constructor(private readonly topQuantum: number) {}

  add(thread: Thread, reason: ReadyReason): void {
    if (reason === 'spawned') this.entries.set(thread, { thread, level: 0, since: 0 })
    const entry = this.entryOf(thread)
    if (reason === 'preempted' && !this.displaced) entry.level = Math.min(entry.level + 1, LEVELS - 1)
    entry.since = this.turn
    this.levels[entry.level].push(entry)
  }

  next(): Thread {
    this.turn++
    this.displaced = false
    for (let level = 1; level < LEVELS; level++) this.age(this.levels[level])
    return this.levels[this.highest()].shift().thread
  }

  quantum(thread: Thread): number {
    return this.topQuantum * 2 ** this.entryOf(thread).level
  }

  preempts(running: Thread): boolean {
    this.displaced = this.highest() < this.entryOf(running).level
    return this.displaced
  }

  private age(queue: Fifo<Entry>): void {
    while (queue.size > 0 && this.turn - (queue.peek() as Entry).since > PATIENCE) {
      const entry = queue.shift()
      entry.level = 0
      this.levels[0].push(entry)
    }
  }

  /** The highest level with a ready thread, or `LEVELS`. */
  private highest(): number {
    let level = 0
    while (level < LEVELS && this.levels[level].size === 0) level++
    return level
  }

  private entryOf(thread: Thread): Entry {
    return this.entries.get(thread) as Entry
  }
}

export const mlfq: SchedulingPolicy = { name: 'mlfq', create: ({ quantum }) => new FeedbackQueue(quantum) }
