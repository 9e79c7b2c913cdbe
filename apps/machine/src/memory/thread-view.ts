/**
 * `machine.memory`: the running thread's view. Each access is held against the thread's access table before any
 * byte moves, so one that is refused changes nothing. A page that is only swapped out passes, and the pager restores it.
 *
 * A switch replaces three fields, however much memory there is.
 */
import type { Memory } from '@mem/allocator'
import { closedError, describe, MachineError } from '../errors.ts'
import { NONE, PAGE_SHIFT, PAGE_SIZE, pageOf } from '../pages.ts'
import type { System, Tenant } from '../system.ts'
import { RoutedMemory } from './routed-memory.ts'

const NO_ACCESS = new Int32Array(0)

export class ThreadView extends RoutedMemory {
  readonly byteLength: number
  private target: Memory
  private access: Int32Array = NO_ACCESS
  private key = 0
  private thread = NONE
  private closed = false

  constructor(
    private readonly system: System,
    /** Makes the error for the first address that is out of reach. */
    private readonly fault: (address: number) => Error,
  ) {
    super()
    this.target = system.hardware.common.memory
    this.byteLength = this.target.byteLength
  }

  show(thread: number, tenant: Tenant): void {
    this.thread = thread
    this.target = tenant.memory
    this.access = tenant.access
    this.key = tenant.key
  }

  /** Leaves only what anyone may touch. */
  hide(): void {
    this.thread = NONE
    this.target = this.system.hardware.common.memory
    this.access = NO_ACCESS
  }

  close(): void {
    this.closed = true
  }

  protected route(address: number, length: number): Memory {
    const inOnePage = typeof address === 'number' && (address & (PAGE_SIZE - 1)) + length <= PAGE_SIZE
    if (inOnePage && address >>> 0 === address && this.access[address >>> PAGE_SHIFT] === this.key) return this.target
    return this.routeRange(address, length)
  }

  private routeRange(address: number, length: number): Memory {
    if (this.closed) throw closedError()
    if (!Number.isInteger(address)) throw invalid('an address', address)
    if (!Number.isInteger(length) || length < 0) throw invalid('a length', length)
    const { hardware, kernel } = this.system
    const end = address + length
    for (let at = address; at < end; at = (pageOf(at) + 1) * PAGE_SIZE) {
      if (this.access[pageOf(at)] === this.key || (at >= hardware.common.start && at < hardware.common.end)) continue
      const forbidden = kernel?.covers(at) ? kernel.firstForbidden(this.thread, at, end) : at
      if (forbidden !== undefined) throw this.fault(forbidden)
    }
    return this.target
  }
}

function invalid(what: string, value: unknown): MachineError {
  return new MachineError('INVALID_ARGUMENT', `${what} must be a whole number, 0 or more, not ${describe(value)}`)
}
