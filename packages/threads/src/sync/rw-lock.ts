import { checkFlag, checkName, checkOptions, type Named, timeoutOf, type WaitOptions } from '../arguments.ts'
import { prepare } from '../core/call.ts'
import { caller } from '../core/context.ts'
import type { Action, Hold, Lock, Task } from '../core/task.ts'
import { labelOf, WaitQueue } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Operation, Thread, ThreadBody } from '../thread.ts'
import { addHold, holding, ownerDead, removeHold } from './locks.ts'

export interface RwLockOptions extends Named {
  /** With false, a thread that ends while it holds the lock leaves it held. True by default. */
  robust?: boolean
}

type Mode = 'read' | 'write'

interface CountedHold extends Hold {
  /** How many times its holder has locked. */
  count: number
}

/** A waiter's `request` is its mode. */
class RwQueue extends WaitQueue implements Lock {
  deadOwner: string | undefined = undefined
  private readonly holders = new Map<Task, CountedHold>()
  /** That of the holders, while there are any. */
  private mode: Mode = 'read'

  constructor(
    private readonly name: string | undefined,
    private readonly robust: boolean,
  ) {
    super()
  }

  get label(): string {
    return labelOf('read-write lock', this.name)
  }

  override blockers(): Task[] {
    return [...this.holders.keys()]
  }

  isHeldBy(task: Task): boolean {
    return this.holders.has(task)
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
    const hold = this.holders.get(task)
    if (hold === undefined)
      throw new ThreadError('EPERM', `${task.name} cannot unlock ${this.label}: it does not hold it`)
    if (--hold.count === 0) this.revoke(task)
  }

  override revoke(holder: Task): void {
    removeHold(holder, this.holders.get(holder) as Hold)
    this.holders.delete(holder)
    this.left()
  }

  /** A reader has changed nothing, so only a writer's end is an error for the others. */
  abandon(holder: Task): void {
    if (!this.robust) return
    if (this.mode === 'write') {
      this.deadOwner = holder.name
      while (this.first !== undefined) this.reject(this.first, ownerDead(this.first, this, holder.name))
    }
    this.revoke(holder)
  }

  protected override left(): void {
    while (this.first !== undefined && this.admits(this.first.request as Mode)) {
      this.handTo(this.first, this.first.request as Mode)
      this.grant(this.first)
    }
  }

  private admits(mode: Mode): boolean {
    return this.holders.size === 0 || (mode === 'read' && this.mode === 'read')
  }

  private handTo(task: Task, mode: Mode): void {
    const hold = this.holders.get(task) ?? { lock: this, index: 0, count: 0 }
    if (hold.count++ === 0) addHold(task, hold)
    this.holders.set(task, hold)
    this.mode = mode
  }
}

function lockAction(mode: Mode): Action<RwQueue, number | undefined> {
  const start = (task: Task, queue: RwQueue, timeout: number | undefined): void => queue.acquire(task, mode, timeout)
  return { name: `rwLock.${mode}Lock`, preemptible: true, start }
}

const READ = lockAction('read')
const WRITE = lockAction('write')

/**
 * A lock for many readers or one writer. Waiters are served as they came, so neither kind starves.
 *
 * @example
 * const entry = yield* lock.withReadLock(() => lookUp(key))
 */
export class RwLock {
  private readonly queue: RwQueue

  constructor(options: RwLockOptions = {}) {
    checkOptions('RwLock', options, ['name', 'robust'])
    const { name, robust = true } = options
    this.queue = new RwQueue(checkName('RwLock', name), checkFlag('RwLock', 'robust', robust))
  }

  /** The readers, or the one writer. */
  get holders(): Thread[] {
    return this.queue.blockers()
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
