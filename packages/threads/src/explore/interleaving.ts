/** What the threads of a failing run did. It is recorded on one more replay, so that the search pays nothing for it. */
import type { Task } from '../core/task.ts'
import { Rejection } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Whereabouts } from '../thread.ts'
import { captureStack, locationIn } from './location.ts'

export interface InterleavingEntry {
  thread: string
  /** Such as `mutex.lock`, or `end` for the end of the thread. */
  operation: string
  /** As `file:line`, where that is known. */
  location: string | undefined
  /** `preempted` means that the thread lost its turn just before the operation. */
  outcome: 'ran' | 'preempted' | 'blocked' | 'timed out' | 'cancelled' | 'failed'
  /** How many entries have been left out before this one. */
  skipped: number
}

/** An operation, and where it was made. `outer` is the last one that may have been made by the user, if this was not. */
interface Made extends Whereabouts {
  readonly stack?: Error
  readonly outer?: Error
  /** Its number in the run, if `locate` has not been asked about it. */
  readonly unlocated?: number
}

interface Event {
  readonly task: Task
  readonly made: Made
  outcome: InterleavingEntry['outcome']
  skipped: number
}

/** A stretch of one thread keeps its first events and its last, and so does the whole. */
const STRETCH = { head: 2, tail: 3 }
/** The operations that a `locate` tells of are finer, such as single accesses to memory. */
const LOCATED_STRETCH = { head: 4, tail: 4 }
const WHOLE = { head: 10, tail: 30 }
const MOST_PRELUDES = 1000
/** `locate` may be slow, so in a longer run it is asked on a second replay, about the operations that are shown. */
const LOCATED_AT_ONCE = 500

/** The calls from `captureStack` down to the user's: `noteOperation`, `trace`, `prepare`, and the operation's own. */
const USER_DEPTH = 5

export class Recorder {
  private readonly events: Event[] = []
  /** Each thread's latest operation, and whether that has yet to start. */
  private readonly latest = new Map<Task, { made: Made; deferred: boolean }>()
  private task: Task | undefined = undefined
  /** The operation that has been made in this turn. */
  private made: Made | undefined = undefined
  private stretch = 0
  private operations = 0
  /** The events up to the first time that each error ended a thread. */
  private readonly preludes = new Map<unknown, Event[]>()

  /** `wanted` is the `unlocated` of an earlier replay. */
  constructor(private readonly wanted?: ReadonlySet<number>) {}

  noteOperation(task: Task, operation: string): void {
    const number = this.operations++
    const { locate } = task.scheduler
    if (locate !== undefined && number >= LOCATED_AT_ONCE && !this.wanted?.has(number)) {
      this.made = { operation, unlocated: number }
      return
    }
    const located = locate?.(task)
    if (located !== undefined) this.made = { operation: located.operation ?? operation, location: located.location }
    else this.made = { operation, stack: captureStack(), outer: this.made?.outer ?? this.made?.stack }
  }

  startTurn(task: Task): void {
    // What follows a failure that stops the run is only cleanup.
    if (task.scheduler.stopped) return
    const previous = this.task && this.latest.get(this.task)
    if (previous?.deferred && task !== this.task) this.add(this.task as Task, previous.made, 'preempted')
    this.task = task
    const { made, deferred } = this.latest.get(task) ?? {}
    if (made === undefined) return
    if (task.interrupted) this.add(task, made, 'cancelled')
    else if (deferred) this.add(task, made, 'ran')
    else if (hasTimedOut(task)) this.add(task, made, 'timed out')
    this.latest.set(task, { made, deferred: false })
  }

  /** `reason` is why the thread is still ready, if it is. */
  endTurn(reason?: 'preempted' | 'yielded'): void {
    const { task, made } = this
    this.made = undefined
    if (task === undefined) return
    // A run that halts finishes its threads wherever they are.
    const discarded = task.scheduler.stopped && task.cancelled && !task.failed
    if (task.state === 'finished' && !discarded) {
      this.add(task, endOf(task, made), task.failed ? 'failed' : 'ran')
      this.latest.delete(task)
      if (task.failed) this.keepPrelude(task.value)
    } else if (made !== undefined) {
      this.latest.set(task, { made, deferred: reason === 'preempted' })
      if (reason !== 'preempted') this.add(task, made, reason === undefined ? 'blocked' : 'ran')
    } else if (this.events.at(-1)?.task === task) (this.events.at(-1) as Event).outcome = 'blocked'
    if (task.scheduler.stopped || task.state === 'finished') this.task = undefined
  }

  /** What led to `error`. */
  entries(error: unknown): InterleavingEntry[] {
    const events = this.preludes.get(error) ?? this.events
    const entries = events.map(({ task, made, outcome, skipped }) => ({
      thread: task.name,
      operation: made.operation as string,
      location: locationOf(made),
      outcome,
      skipped,
    }))
    return events.some(({ task }) => isLocated(task))
      ? withoutRepeats(entries, this.operations > LOCATED_AT_ONCE)
      : entries
  }

  /** The numbers of the operations that `entries` lacks the places of. */
  unlocated(error: unknown): Set<number> {
    return new Set((this.preludes.get(error) ?? this.events).flatMap(({ made }) => made.unlocated ?? []))
  }

  private keepPrelude(error: unknown): void {
    if (this.preludes.has(error) || this.preludes.size === MOST_PRELUDES) return
    const events = this.events.map((event) => ({ ...event }))
    this.preludes.set(error, events)
  }

  private add(task: Task, made: Made, outcome: Event['outcome']): void {
    const { events } = this
    this.stretch = events.at(-1)?.task === task ? this.stretch + 1 : 1
    events.push({ task, made, outcome, skipped: 0 })
    const { head, tail } = isLocated(task) ? LOCATED_STRETCH : STRETCH
    if (this.stretch > head + tail && events.length > tail + 1) this.skip(events.length - 1 - tail)
    else if (events.length > WHOLE.head + WHOLE.tail) this.skip(this.leastTelling())
  }

  /** An event from the middle: a preemption only if there is nothing else. */
  private leastTelling(): number {
    const middle = this.events.slice(WHOLE.head, -2 * STRETCH.tail)
    return (
      WHOLE.head +
      Math.max(
        0,
        middle.findIndex(({ outcome }) => outcome !== 'preempted'),
      )
    )
  }

  private skip(index: number): void {
    const [{ skipped }] = this.events.splice(index, 1)
    this.events[index].skipped += skipped + 1
  }
}

function isLocated(task: Task): boolean {
  return task.scheduler.locate !== undefined
}

/** Says a thing once where a thread does it twice in a row. A `long` run shows each thing for two threads at most. */
function withoutRepeats(entries: InterleavingEntry[], long: boolean): InterleavingEntry[] {
  const kept: InterleavingEntry[] = []
  let skipped = 0
  for (const [index, entry] of entries.entries()) {
    const { thread, operation, location, outcome } = entry
    const alike = kept.filter((it) => it.operation === operation && it.location === location && it.outcome === outcome)
    const isNews = outcome === 'blocked' || index >= entries.length - 2
    const isStale = long && !isNews && (alike.length >= 2 || alike[0]?.thread === thread)
    const isRepeat = alike.length > 0 && alike.at(-1) === kept.at(-1) && alike.at(-1)?.thread === thread
    skipped += entry.skipped
    if (isRepeat && skipped === 0) continue
    if (isStale) skipped++
    else {
      kept.push({ ...entry, skipped })
      skipped = 0
    }
  }
  return kept
}

function hasTimedOut({ resumption }: Task): boolean {
  return (
    resumption instanceof Rejection && resumption.error instanceof ThreadError && resumption.error.code === 'ETIMEDOUT'
  )
}

/** A thread that has failed is shown where its error was made. */
function endOf(task: Task, made: Made | undefined): Made {
  if (!task.failed) return { operation: 'end' }
  if (task.scheduler.locate !== undefined)
    return {
      operation: 'end',
      location: made?.location ?? task.scheduler.locate(task)?.location,
      unlocated: made?.unlocated,
    }
  return { operation: 'end', outer: task.value instanceof Error ? task.value : undefined }
}

function locationOf({ location, stack, outer }: Made): string | undefined {
  return location ?? (stack && locationIn(stack, USER_DEPTH)) ?? (outer && locationIn(outer, stack ? USER_DEPTH : 0))
}

const PHRASES: Record<InterleavingEntry['outcome'], string> = {
  ran: '',
  preempted: 'is preempted before ',
  blocked: 'blocks in ',
  'timed out': 'times out in ',
  cancelled: 'is cancelled in ',
  failed: '',
}

/** The entries as lines of three columns. */
export function explain(entries: readonly InterleavingEntry[]): string {
  const deeds = entries.map(({ operation, outcome }) => {
    if (operation === 'end') return outcome === 'failed' ? 'fails' : 'ends'
    return PHRASES[outcome] + operation
  })
  const threadWidth = Math.max(...entries.map(({ thread }) => thread.length))
  const deedWidth = Math.max(...deeds.map(({ length }) => length))
  const lines = entries.flatMap(({ thread, location = '', skipped }, index) => [
    ...(skipped > 0 ? [`… ${skipped} more`] : []),
    `${thread.padEnd(threadWidth)}  ${deeds[index].padEnd(deedWidth)}  ${location}`.trimEnd(),
  ])
  return lines.join('\n')
}
