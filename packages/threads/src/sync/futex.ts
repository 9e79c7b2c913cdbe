import { checkWhole, type Named, nameOf, refuse, timeoutOf, type WaitOptions } from '../arguments.ts'
import { prepare } from '../core/call.ts'
import type { Action } from '../core/task.ts'
import { WaitQueue } from '../core/wait-queue.ts'
import type { Operation } from '../thread.ts'

/** The queues of the addresses that have waiters. */
class Addresses {
  readonly queues = new Map<number, AddressQueue>()

  constructor(
    readonly load: (address: number) => unknown,
    readonly name: string | undefined,
  ) {}

  wake(address: number, count: number): number {
    const queue = this.queues.get(address)
    let woken = 0
    for (; woken < count && queue?.first !== undefined; woken++) queue.grant(queue.first)
    if (queue?.first === undefined) this.queues.delete(address)
    return woken
  }
}

class AddressQueue extends WaitQueue {
  constructor(
    private readonly addresses: Addresses,
    private readonly address: number,
  ) {
    super()
    addresses.queues.set(address, this)
  }

  get label(): string {
    const { name } = this.addresses
    return `address 0x${this.address.toString(16)}${name === undefined ? '' : ` of futex ${JSON.stringify(name)}`}`
  }

  override claim(): boolean {
    return true
  }

  override revoke(): void {
    this.addresses.wake(this.address, 1)
  }

  protected override left(): void {
    if (this.first === undefined) this.addresses.queues.delete(this.address)
  }
}

const WAIT: Action<Addresses, { address: number; expected: unknown; timeout: number | undefined }> = {
  name: 'futex.wait',
  preemptible: true,
  start(task, addresses, { address, expected, timeout }) {
    if (addresses.load(address) !== expected) return false
    const queue = addresses.queues.get(address) ?? new AddressQueue(addresses, address)
    return queue.block(task, timeout)
  },
}

/**
 * Waiting on an address, for locks whose state lies in memory. An address costs nothing while no one waits on it.
 *
 * @example
 * const futex = new Futex((address) => memory.getInt32(address, true))
 * while (memory.getInt32(flag, true) === 0) yield* futex.wait(flag, 0)
 * // In another thread:
 * memory.setInt32(flag, 1, true)
 * futex.wake(flag)
 */
export class Futex<Value = number> {
  private readonly addresses: Addresses

  /** `load` reads the value at an address. */
  constructor(load: (address: number) => Value, options?: Named) {
    if (typeof load !== 'function') refuse('Futex', 'load', 'a function that reads an address', load)
    this.addresses = new Addresses(load, nameOf('Futex', options))
  }

  /** Compares and blocks in one step. Gives true when it is woken, or false at once if the value is not `expected`. */
  wait(address: number, expected: Value, options?: WaitOptions): Operation<boolean> {
    checkWhole(WAIT.name, 'address', address, 0)
    return prepare(WAIT, this.addresses, { address, expected, timeout: timeoutOf(WAIT.name, options) })
  }

  /** Wakes `count` of the waiters on `address` as they came, or all of them, and returns how many it woke. */
  wake(address: number, count = Number.POSITIVE_INFINITY): number {
    if (count !== Number.POSITIVE_INFINITY) checkWhole('futex.wake', 'count', count, 0)
    return this.addresses.wake(checkWhole('futex.wake', 'address', address, 0), count)
  }
}
