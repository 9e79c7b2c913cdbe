import { checkName, checkOptions, refuse, timeoutOf, type WaitOptions } from '../arguments.ts'
import { type Action, prepare } from '../core/call.ts'
import { caller } from '../core/context.ts'
import type { Task } from '../core/task.ts'
import { type Lock, labelOf, WaitQueue } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Operation, Thread, ThreadBody } from '../thread.ts'
import { holding, ownerDead } from './locks.ts'

export interface MutexOptions {
  /** For errors and deadlock reports. */
  name?: string
  /** Lets the owner lock it again. It must then unlock as often. */
  recursive?: boolean
}

export class MutexQueue extends WaitQueue implements Lock {
  owner: Task | undefined = undefined
  depth = 0
  /** The name of a thread that has ended while it held the mutex. */
  deadOwner: string | undefined = undefined

  constructor(
    private readonly name: string | undefined,
    private readonly recursive: boolean,
  ) {
    super(true)
  }

  get label(): string {
    return labelOf('mutex', this.name)
  }

  get ceiling(): number {
    return this.first?.effectivePriority ?? Number.NEGATIVE_INFINITY
  }

  override blockers(): Task[] {
    return [this.owner as Task]
  }

  tryAcquire(task: Task): boolean {
    if (this.owner === undefined) {
      if (this.deadOwner !== undefined) throw ownerDead(task, this, this.deadOwner)
      this.handTo(task)
      return true
    }
    if (this.owner !== task || !this.recursive) return false
    this.depth++
    return true
  }

  acquire(task: Task, timeout: number | undefined): void {
    if (this.tryAcquire(task)) return
    const owner = this.owner as Task
    if (owner === task) throw this.relocked(task)
    this.block(task, timeout)
    if (task.effectivePriority > owner.effectivePriority) owner.updatePriority()
  }

  /** Frees the mutex, however deeply it is locked, and hands it to the first waiter. */
  override revoke(owner: Task): void {
    const next = this.first
    owner.drop(this)
    this.owner = undefined
    if (next !== undefined) {
      this.handTo(next)
      this.grant(next)
    }
    if (owner.effectivePriority !== owner.ownPriority) owner.updatePriority()
  }

  abandon(owner: Task): void {
    this.deadOwner = owner.name
    while (this.first !== undefined) this.reject(this.first, ownerDead(this.first, this, owner.name))
    this.revoke(owner)
  }

  notHeld(task: Task, attempt: string): ThreadError {
    return new ThreadError(
      'EPERM',
      `${task.name} cannot ${attempt} ${this.label}: ${this.owner?.name ?? 'no thread'} holds it`,
    )
  }

  protected override changed(): void {
    this.owner?.updatePriority()
  }

  private handTo(task: Task): void {
    this.owner = task
    this.depth = 1
    task.hold(this)
  }

  private relocked(task: Task): ThreadError {
    const advice = 'To allow that, write `new Mutex({ recursive: true })`'
    return new ThreadError('EDEADLK', `${task.name} cannot lock ${this.label}: it holds it already. ${advice}`)
  }
}

const LOCK: Action<MutexQueue, number | undefined> = {
  name: 'mutex.lock',
  preemptible: true,
  start: (task, queue, timeout) => queue.acquire(task, timeout),
}

/**
 * A lock with one owner. Waiters get it by priority, and then in the order they came. The owner inherits the
 * priority of the highest waiter, and passes it on to the owner of any mutex that it waits for in turn.
 */
export class Mutex {
  private readonly queue: MutexQueue

  constructor(options: MutexOptions = {}) {
    checkOptions('Mutex', options, ['name', 'recursive'])
    const { name, recursive = false } = options
    if (typeof recursive !== 'boolean') refuse('Mutex', 'recursive', 'true or false', recursive)
    this.queue = new MutexQueue(checkName('Mutex', name), recursive)
  }

  get owner(): Thread | undefined {
    return this.queue.owner
  }

  /** Blocks until the caller holds the mutex. Throws `EDEADLK` if it does already, `ETIMEDOUT` or `EOWNERDEAD`. */
  lock(options?: WaitOptions): Operation<void> {
    return prepare(LOCK, this.queue, timeoutOf(LOCK.name, options))
  }

  /** Takes the mutex if that needs no wait. */
  tryLock(): boolean {
    return this.queue.tryAcquire(caller('mutex.tryLock'))
  }

  /** Throws `EPERM` unless the caller holds the mutex. */
  unlock(): void {
    const task = caller('mutex.unlock')
    const { queue } = this
    if (queue.owner !== task) throw queue.notHeld(task, 'unlock')
    if (--queue.depth === 0) queue.revoke(task)
  }

  /** Runs `body` with the mutex held, and unlocks however it ends. */
  withLock<T>(body: ThreadBody<T>, options?: WaitOptions): Operation<T> {
    return holding(
      'mutex.withLock',
      { queue: this.queue, lock: () => this.lock(options), unlock: () => this.unlock() },
      body,
    )
  }

  /** Makes the mutex usable again after `EOWNERDEAD`. Call it once the data that it guards is sound. */
  recover(): void {
    this.queue.deadOwner = undefined
  }
}

/** The inside of a mutex, which may come from another copy of the package. */
export function queueOf(call: string, mutex: Mutex): MutexQueue {
  const queue = (mutex as unknown as { queue?: MutexQueue } | undefined)?.queue
  return queue?.depth === undefined ? refuse(call, 'the first argument', 'a Mutex', mutex) : queue
}
