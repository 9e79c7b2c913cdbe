import { checkWhole, type Named, nameOf, timeoutOf, type WaitOptions } from '../arguments.ts'
import { prepare } from '../core/call.ts'
import type { Action, Task } from '../core/task.ts'
import { labelOf, WaitQueue } from '../core/wait-queue.ts'
import type { Operation } from '../thread.ts'

/** A waiter's `request` is the number of permits that it wants. */
class SemaphoreQueue extends WaitQueue {
  constructor(
    public permits: number,
    private readonly name: string | undefined,
  ) {
    super()
  }

  get label(): string {
    return labelOf('semaphore', this.name)
  }

  tryTake(count: number): boolean {
    if (this.first !== undefined || count > this.permits) return false
    this.permits -= count
    return true
  }

  give(count: number): void {
    this.permits += count
    while (this.first !== undefined && (this.first.request as number) <= this.permits) {
      this.permits -= this.first.request as number
      this.grant(this.first)
    }
  }

  override revoke(task: Task): void {
    this.give(task.request as number)
  }

  protected override left(): void {
    this.give(0)
  }
}

const ACQUIRE: Action<SemaphoreQueue, { count: number; timeout: number | undefined }> = {
  name: 'semaphore.acquire',
  preemptible: true,
  start(task, queue, { count, timeout }) {
    if (queue.tryTake(count)) return
    task.request = count
    queue.block(task, timeout)
  },
}

/**
 * A count of permits. Waiters are served strictly as they came, so small requests cannot starve a large one.
 *
 * @example
 * const connections = new Semaphore(4)
 * yield* connections.acquire()
 * connections.release()
 */
export class Semaphore {
  private readonly queue: SemaphoreQueue

  constructor(permits: number, options?: Named) {
    this.queue = new SemaphoreQueue(checkWhole('Semaphore', 'permits', permits, 0), nameOf('Semaphore', options))
  }

  /** How many permits are free. */
  get permits(): number {
    return this.queue.permits
  }

  /** Blocks until it can take `count` permits at once. */
  acquire(count = 1, options?: WaitOptions): Operation<void> {
    checkWhole(ACQUIRE.name, 'count', count, 1)
    return prepare(ACQUIRE, this.queue, { count, timeout: timeoutOf(ACQUIRE.name, options) })
  }

  /** Takes `count` permits if they are free, and no thread is waiting. */
  tryAcquire(count = 1): boolean {
    return this.queue.tryTake(checkWhole('semaphore.tryAcquire', 'count', count, 1))
  }

  /** Adds permits. Any thread may, and so may a callback of the host. */
  release(count = 1): void {
    this.queue.give(checkWhole('semaphore.release', 'count', count, 1))
  }
}
