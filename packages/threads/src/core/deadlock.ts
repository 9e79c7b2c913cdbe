/** Describes a run in which every thread is blocked. */
import { type BlockedThread, DeadlockError, ThreadError } from '../errors.ts'
import type { Queue, SchedulerView, Task } from './task.ts'

const MOST_LINES = 20

/** The error for a thread that waits, under `run`, for what only the event loop could bring. */
export function needsHost(task: Task, what = task.queue?.label): ThreadError {
  const error = new ThreadError('ENOTSUP', `${task.name} cannot wait for ${what} under run: use \`await runAsync(…)\``)
  task.scheduler.unsupported ??= error
  return error
}

export function deadlockOf(all: Task[], locate: SchedulerView['locate']): DeadlockError {
  const cycle = findCycle(all)
  const describe = describer(locate)
  const records = new Map([...new Set([...cycle, ...all])].map((task) => [task, describe(task)]))
  const recordOf = (task: Task): BlockedThread => records.get(task) as BlockedThread

  const lines = [...records].slice(0, MOST_LINES).map(([task, record]) => sentence(record) + deadHolderOf(task))
  if (all.length > MOST_LINES) lines.push(`and ${all.length - MOST_LINES} more`)
  const ring = [...cycle.slice(0, MOST_LINES).map(({ name }) => name), ...(cycle.length > MOST_LINES ? ['…'] : [])]
  const headline = cycle.length > 0 ? [...ring, ring[0]].join(' → ') : 'every thread is blocked'
  return new DeadlockError([`deadlock: ${headline}`, ...lines].join('\n  '), cycle.map(recordOf), all.map(recordOf))
}

/** Describes threads, and numbers the things that have no name, so that a report tells them apart. */
function describer(locate: SchedulerView['locate']): (task: Task) => BlockedThread {
  const numbers = new Map<Queue, number>()
  function nameOf(queue: Queue): string {
    if (queue.alternatives?.length) return queue.alternatives.map(nameOf).join(' or ')
    const { label } = queue
    if (!label.startsWith('a ')) return label
    if (!numbers.has(queue)) numbers.set(queue, numbers.size + 1)
    return `${label.slice(2)} #${numbers.get(queue)}`
  }
  return (task) => ({
    thread: task.name,
    holds: (task.held ?? []).map(({ lock }) => nameOf(lock)),
    waitsFor: nameOf(task.queue as Queue),
    ...locate?.(task),
  })
}

function sentence({ thread, holds, waitsFor, operation, location }: BlockedThread): string {
  const more = holds.length > MOST_LINES ? [`${holds.length - MOST_LINES} more`] : []
  const holding = holds.length > 0 ? `holds ${[...holds.slice(0, MOST_LINES), ...more].join(', ')} and ` : ''
  return `${thread} ${holding}waits for ${waitsFor}${operation ? ` in ${operation}` : ''}${location ? ` at ${location}` : ''}`
}

function deadHolderOf({ queue }: Task): string {
  const holder = queue?.blockers().find(({ state }) => state === 'finished')
  return holder === undefined ? '' : `; ${holder.name} ended while holding it`
}

/**
 * A depth-first search from threads to the queues that they wait on, and from those to the threads in the way. Each
 * is visited once, and it keeps its own stack, as a chain can be a million threads long.
 */
function findCycle(tasks: Task[]): Task[] {
  type Node = Task | Queue
  const seen = new Set<Node>()
  const path: Node[] = []
  const onPath = new Set<Node>()
  const untried: (Node | undefined)[][] = [tasks.toReversed()]
  while (untried.length > 0) {
    const node = untried[untried.length - 1].pop()
    if (node === undefined) {
      untried.pop()
      onPath.delete(path.pop() as Node)
    } else if (onPath.has(node)) {
      return path.slice(path.indexOf(node)).filter((member) => 'id' in member)
    } else if (!seen.has(node)) {
      seen.add(node)
      path.push(node)
      onPath.add(node)
      untried.push('id' in node ? [node.queue] : node.blockers())
    }
  }
  return []
}
