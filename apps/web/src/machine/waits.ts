/** Reads who holds and who waits for what from the threads of a moment. */
import type { ThreadStatus } from '../worker/machine/moment.ts'

export interface Lock {
  /** Such as `mutex`. Conditions, semaphores and barriers count too, though no one holds them. */
  kind: string
  name: string
}

export interface LockUse {
  holders: number[]
  waiters: number[]
}

/** Undefined for what else a thread can wait for: a sleep, or another's end. */
export function lockOf(label: string | undefined): Lock | undefined {
  const [, kind, name] = /^([\w -]+) "(.*)"$/.exec(label ?? '') ?? []
  return name === undefined ? undefined : { kind, name }
}

/** By label. */
export function locksInUse(threads: ThreadStatus[]): Map<string, LockUse> {
  const uses = new Map<string, LockUse>()
  function useOf(label: string): LockUse {
    if (!uses.has(label)) uses.set(label, { holders: [], waiters: [] })
    return uses.get(label) as LockUse
  }
  for (const { id, holds, waitsFor } of threads) {
    for (const label of holds) useOf(label).holders.push(id)
    if (waitsFor !== undefined && lockOf(waitsFor)) useOf(waitsFor).waiters.push(id)
  }
  return uses
}

/** Threads of which each waits for the next, and the last for the first. Empty if there are none. */
export function findCycle(threads: ThreadStatus[]): ThreadStatus[] {
  const unvisited = new Map(threads.map((thread) => [thread.id, thread]))
  const path: ThreadStatus[] = []
  function visit(id: number): ThreadStatus[] | undefined {
    const start = path.findIndex((thread) => thread.id === id)
    if (start >= 0) return path.slice(start)
    const thread = unvisited.get(id)
    if (thread === undefined) return undefined
    unvisited.delete(id)
    path.push(thread)
    const cycle = visitAll(thread.blockers)
    path.pop()
    return cycle
  }
  function visitAll(ids: number[]): ThreadStatus[] | undefined {
    return ids.reduce<ThreadStatus[] | undefined>((cycle, id) => cycle ?? visit(id), undefined)
  }
  return visitAll([...unvisited.keys()]) ?? []
}
