import { checkWhole, type Named, nameOf, timeoutOf, type WaitOptions } from '../arguments.ts'
import { prepare } from '../core/call.ts'
import type { Action, Task } from '../core/task.ts'
import { labelOf, WaitQueue } from '../core/wait-queue.ts'
import type { Operation } from '../thread.ts'

class BarrierQueue extends WaitQueue {
  private arrived = 0

  constructor(
    private readonly parties: number,
    private readonly name: string | undefined,
  ) {
    super()
  }

  get label(): string {
    return labelOf('barrier', this.name)
  }

  arrive(task: Task, timeout: number | undefined): boolean {
    if (++this.arrived < this.parties) {
      this.block(task, timeout)
      return false
    }
    this.arrived = 0
    this.grantAll()
    return true
  }

  override claim(): boolean {
    return false
  }

  protected override left(): void {
    this.arrived--
  }
}

const ARRIVE: Action<BarrierQueue, number | undefined> = {
  name: 'barrier.wait',
  preemptible: true,
  start: (task, queue, timeout) => queue.arrive(task, timeout),
}

/**
 * Holds threads until `parties` of them have come, and is then ready for the next round.
 *
 * @example
 * const barrier = new Barrier(workers)
 * if (yield* barrier.wait()) console.log('all have finished this round')
 */
export class Barrier {
  private readonly queue: BarrierQueue

  constructor(parties: number, options?: Named) {
    this.queue = new BarrierQueue(checkWhole('Barrier', 'parties', parties, 1), nameOf('Barrier', options))
  }

  /** Gives true to the last thread to come, and false to the rest. One that times out or is cancelled does not count. */
  wait(options?: WaitOptions): Operation<boolean> {
    return prepare(ARRIVE, this.queue, timeoutOf(ARRIVE.name, options))
  }
}
