import { type Named, nameOf, timeoutOf, type WaitOptions } from '../arguments.ts'
import { type Action, prepare } from '../core/call.ts'
import { caller } from '../core/context.ts'
import type { Task } from '../core/task.ts'
import { type Lock, labelOf, WaitQueue } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Operation, ThreadBody } from '../thread.ts'
import { holding, ownerDead } from './locks.ts'

type Mode = 'read' | 'write'

/** A waiter's `request` is its mode. */
class RwQueue extends WaitQueue implements Lock {
  readonly ceiling = Number.NEGATIVE_INFINITY
  deadOwner: string | undefined = undefined
  /** How many times each holder has locked it. */
  private readonly holders = new Map<Task, number>()
  /** That of the holders, while there are any. */
  private mode: Mode = 'read'

  constructor(private readonly name: string | undefined) {
    super()
  }

  get label(): string {
    return labelOf('read-write lock', this.name)
  }

  override blockers(): Task[] {
    return [...this.holders.keys()]
  }

  tryAcquire(task: Task, mode: Mode): boolean {
    if (this.deadOwner !== undefined) throw ownerDead(task, this, this.deadOwner)
    // A reader that reads again passes the queue, or it would wait for a writer that waits for it.
    if (!this.admits(mode) || (this.first !== undefined && !this.holders.has(task))) return false
    this.handTo(task, mode)
    return true
  }

  acquire(task: Task, mode: Mode, timeout: number | undefined): void {
    if (this.tryAcquire(task, mode)) return
    if (this.holders.has(task)) {
      throw new ThreadError(
        'EDEADLK',
        `${task.name} cannot ${mode}-lock ${this.label}: it holds it already, to ${this.mode}`,
      )
    }
    task.request = mode
    this.block(task, timeout)
  }

  unlock(task: Task): void {
    const count = this.holders.get(task)
    if (count === undefined)
      throw new ThreadError('EPERM', `${task.name} cannot unlock ${this.label}: it does not hold it`)
    if (count > 1) this.holders.set(task, count - 1)
    else this.revoke(task)
  }

  override revoke(holder: Task): void {
    this.holders.delete(holder)
    holder.drop(this)
    this.changed()
  }

  /** A reader has changed nothing, so only a writer's end is an error for the others. */
  abandon(holder: Task): void {
    if (this.mode === 'write') {
      this.deadOwner = holder.name
      while (this.first !== undefined) this.reject(this.first, ownerDead(this.first, this, holder.name))
    }
    this.revoke(holder)
  }

  protected override changed(): void {
    while (this.first !== undefined && this.admits(this.first.request as Mode)) {
      this.handTo(this.first, this.first.request as Mode)
      this.grant(this.first)
    }
  }

  private admits(mode: Mode): boolean {
    return this.holders.size === 0 || (mode === 'read' && this.mode === 'read')
  }

  private handTo(task: Task, mode: Mode): void {
    const count = this.holders.get(task) ?? 0
    if (count === 0) task.hold(this)
    this.holders.set(task, count + 1)
    this.mode = mode
  }
}

function lockAction(mode: Mode): Action<RwQueue, number | undefined> {
  const start = (task: Task, queue: RwQueue, timeout: number | undefined): void => queue.acquire(task, mode, timeout)
  return { name: `rwLock.${mode}Lock`, preemptible: true, start }
}

const READ = lockAction('read')
const WRITE = lockAction('write')

/** A lock for many readers or one writer. Waiters are served as they came, so neither kind starves. */
export class RwLock {
  private readonly queue: RwQueue

  constructor(options?: Named) {
    this.queue = new RwQueue(nameOf('RwLock', options))
  }

  /** A reader may lock again, and must then unlock as often. Throws `EDEADLK` for the writer. */
  readLock(options?: WaitOptions): Operation<void> {
    return prepare(READ, this.queue, timeoutOf(READ.name, options))
  }

  /** Throws `EDEADLK` if the caller holds the lock in either way. */
  writeLock(options?: WaitOptions): Operation<void> {
    return prepare(WRITE, this.queue, timeoutOf(WRITE.name, options))
  }

  tryReadLock(): boolean {
    return this.queue.tryAcquire(caller('rwLock.tryReadLock'), 'read')
  }

  tryWriteLock(): boolean {
    return this.queue.tryAcquire(caller('rwLock.tryWriteLock'), 'write')
  }

  /** Throws `EPERM` unless the caller holds the lock. */
  unlock(): void {
    this.queue.unlock(caller('rwLock.unlock'))
  }

  /** Runs `body` as a reader, and unlocks however it ends. */
  withReadLock<T>(body: ThreadBody<T>, options?: WaitOptions): Operation<T> {
    const guard = { queue: this.queue, lock: () => this.readLock(options), unlock: () => this.unlock() }
    return holding('rwLock.withReadLock', guard, body)
  }

  /** Runs `body` as the writer, and unlocks however it ends. */
  withWriteLock<T>(body: ThreadBody<T>, options?: WaitOptions): Operation<T> {
    const guard = { queue: this.queue, lock: () => this.writeLock(options), unlock: () => this.unlock() }
    return holding('rwLock.withWriteLock', guard, body)
  }

  /** Makes the lock usable again after `EOWNERDEAD`. Call it once the data that it guards is sound. */
  recover(): void {
    this.queue.deadOwner = undefined
  }
}
