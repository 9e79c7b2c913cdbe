/** Describes a run in which every thread is blocked. */
import { type BlockedThread, DeadlockError } from '../errors.ts'
import type { Task } from './task.ts'
import type { WaitQueue } from './wait-queue.ts'

const MOST_LINES = 20

export function deadlockOf(tasks: readonly Task[]): DeadlockError {
  const all = tasks.toSorted((one, other) => one.id - other.id)
  const cycle = findCycle(all)
  const describe = describer()
  const records = new Map([...new Set([...cycle, ...all])].map((task) => [task, describe(task)]))
  const recordOf = (task: Task): BlockedThread => records.get(task) as BlockedThread

  const lines = [...records.values()].slice(0, MOST_LINES).map(sentence)
  if (all.length > MOST_LINES) lines.push(`and ${all.length - MOST_LINES} more`)
  const ring = [...cycle.slice(0, MOST_LINES).map(({ name }) => name), ...(cycle.length > MOST_LINES ? ['…'] : [])]
  const headline = cycle.length > 0 ? [...ring, ring[0]].join(' → ') : 'every thread is blocked'
  return new DeadlockError([`deadlock: ${headline}`, ...lines].join('\n  '), cycle.map(recordOf), all.map(recordOf))
}

/** Describes threads, and numbers the things that have no name, so that a report tells them apart. */
function describer(): (task: Task) => BlockedThread {
  const numbers = new Map<WaitQueue, number>()
  function nameOf(queue: WaitQueue): string {
    const { label } = queue
    if (!label.startsWith('a ')) return label
    if (!numbers.has(queue)) numbers.set(queue, numbers.size + 1)
    return `${label.slice(2)} #${numbers.get(queue)}`
  }
  return ({ name, held = [], queue }) => ({
    thread: name,
    holds: held.map(nameOf),
    waitsFor: nameOf(queue as WaitQueue),
  })
}

function sentence({ thread, holds, waitsFor }: BlockedThread): string {
  return `${thread} ${holds.length > 0 ? `holds ${holds.join(', ')} and ` : ''}waits for ${waitsFor}`
}

/** A depth-first search of who waits for whom. It keeps its own stack, as a chain can be a million threads long. */
function findCycle(tasks: Task[]): Task[] {
  const seen = new Set<Task>()
  const path: Task[] = []
  const onPath = new Set<Task>()
  const untried: Task[][] = [tasks.toReversed()]
  while (untried.length > 0) {
    const task = untried[untried.length - 1].pop()
    if (task === undefined) {
      untried.pop()
      onPath.delete(path.pop() as Task)
    } else if (onPath.has(task)) {
      return path.slice(path.indexOf(task))
    } else if (!seen.has(task)) {
      seen.add(task)
      path.push(task)
      onPath.add(task)
      untried.push(task.queue?.blockers(task) ?? [])
    }
  }
  return []
}
