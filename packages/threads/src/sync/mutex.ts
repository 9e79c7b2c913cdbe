import { checkFlag, checkName, checkOptions, refuse, timeoutOf, type WaitOptions } from '../arguments.ts'
import { prepare } from '../core/call.ts'
import { caller } from '../core/context.ts'
import { forgetBoost, inherit, updatePriority } from '../core/inheritance.ts'
import { PriorityWaitQueue } from '../core/priority-wait-queue.ts'
import type { Action, Hold, Lock, Task } from '../core/task.ts'
import { labelOf } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Ranked } from '../min-heap.ts'
import type { Operation, Thread, ThreadBody } from '../thread.ts'
import { addHold, holding, ownerDead, removeHold } from './locks.ts'

export interface MutexOptions {
  /** For errors and deadlock reports. */
  name?: string
  /** Lets the owner lock it again. It must then unlock as often. */
  recursive?: boolean
  /** With false, an owner that locks it again blocks, and any thread may unlock it. True by default. */
  errorCheck?: boolean
  /** With false, an owner that ends leaves it locked, in place of `EOWNERDEAD`. True by default. */
  robust?: boolean
}

type Behaviour = Required<Omit<MutexOptions, 'name'>>

/** With one holder at a time, it serves as that holder's `Hold`. */
export class MutexQueue extends PriorityWaitQueue implements Lock, Hold {
  owner: Task | undefined = undefined
  depth = 0
  index = 0
  boost: Ranked | undefined = undefined
  /** The name of a thread that has ended while it held the mutex. */
  deadOwner: string | undefined = undefined
  /** The threads that could not get it back after a wait on a condition, and the unlocks that they still owe. */
  private losers: WeakMap<Task, number> | undefined = undefined

  constructor(
    private readonly kind: string,
    private readonly name: string | undefined,
    private readonly behaviour: Behaviour,
  ) {
    super()
  }

  get label(): string {
    return labelOf(this.kind, this.name)
  }

  get lock(): Lock {
    return this
  }

  override blockers(): Task[] {
    return [this.owner as Task]
  }

  isHeldBy(task: Task): boolean {
    return this.owner === task
  }

  tryAcquire(task: Task): boolean {
    if (this.owner === undefined) {
      if (this.deadOwner !== undefined) throw ownerDead(task, this, this.deadOwner)
      this.handTo(task)
      return true
    }
    if (this.owner !== task || !this.behaviour.recursive) return false
    this.depth++
    return true
  }

  acquire(task: Task, timeout: number | undefined): void {
    if (this.tryAcquire(task)) return
    const owner = this.owner as Task
    if (owner === task && this.behaviour.errorCheck) throw this.relocked(task)
    this.block(task, timeout)
    if (task.effectivePriority > owner.ownPriority) inherit(this)
  }

  unlock(task: Task): void {
    if (this.owner !== task) this.unlockForAnother(task)
    else if (--this.depth === 0) this.free(task)
  }

  /** Frees the mutex, however deeply it is locked, and hands it to the first waiter. */
  free(owner: Task): void {
    const next = this.first
    if (this.boost !== undefined) forgetBoost(this, owner)
    removeHold(owner, this)
    this.owner = undefined
    if (next !== undefined) {
      this.handTo(next)
      this.grant(next)
      if (next.effectivePriority !== next.ownPriority) inherit(this)
    }
    if (owner.effectivePriority !== owner.ownPriority) updatePriority(owner)
  }

  override revoke(task: Task): void {
    if (this.owner === task) this.free(task)
  }

  abandon(owner: Task): void {
    if (!this.behaviour.robust) return
    this.deadOwner = owner.name
    while (this.first !== undefined) this.reject(this.first, ownerDead(this.first, this, owner.name))
    this.free(owner)
  }

  override reposition(task: Task): Lock {
    super.reposition(task)
    return this
  }

  /** Lets the `finally` of `task` unlock in vain, where `EPERM` would hide the error that is on its way out. */
  noteLoss(task: Task, depth: number): void {
    this.losers ??= new WeakMap()
    this.losers.set(task, depth)
  }

  notHeld(task: Task, attempt: string): ThreadError {
    const cause = this.deadOwner === undefined ? '' : `, since ${this.deadOwner} ended while holding it`
    const holder = this.owner?.name ?? 'no thread'
    return new ThreadError('EPERM', `${task.name} cannot ${attempt} ${this.label}: ${holder} holds it${cause}`)
  }

  protected override left(): void {
    inherit(this)
  }

  private unlockForAnother(task: Task): void {
    const owed = this.losers?.get(task) ?? 0
    if (owed > 0) this.losers?.set(task, owed - 1)
    else if (this.owner === undefined || this.behaviour.errorCheck) throw this.notHeld(task, 'unlock')
    else this.unlock(this.owner)
  }

  private handTo(task: Task): void {
    this.owner = task
    this.depth = 1
    this.losers?.delete(task)
    addHold(task, this)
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
 *
 * @example
 * const mutex = new Mutex({ name: 'account' })
 * yield* mutex.withLock(() => transfer(100))
 */
export class Mutex {
  private readonly queue: MutexQueue

  constructor(options: MutexOptions = {}) {
    checkOptions('Mutex', options, ['name', 'recursive', 'errorCheck', 'robust'])
    const { name, recursive = false, errorCheck = true, robust = true } = options
    this.queue = new MutexQueue('mutex', checkName('Mutex', name), {
      recursive: checkFlag('Mutex', 'recursive', recursive),
      errorCheck: checkFlag('Mutex', 'errorCheck', errorCheck),
      robust: checkFlag('Mutex', 'robust', robust),
    })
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
    this.queue.unlock(caller('mutex.unlock'))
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
