/** The stacks of a C program's threads. They are mapped from the top of its addresses down, with a gap under each. */
import type { AddressSpace } from './address-space.ts'
import { PAGE_SIZE } from './layout.ts'

/** As on Linux. */
export const MAIN_STACK_BYTES = 8 * 2 ** 20

const GAP_BYTES = 16384
/** This many stacks stay mapped when their threads have ended, since the next thread is then quicker to make. */
const MAX_SPARES = 8

export interface Stack {
  readonly bottom: number
  readonly top: number
}

export class Stacks {
  private lowest = 2 ** 32
  /** By size: the bottoms of the stacks that have been given back. */
  private readonly unused = new Map<number, number[]>()
  private readonly spares: Stack[] = []

  constructor(private readonly space: AddressSpace) {}

  /** Undefined if there are no addresses left. A stack takes room only where it is written. */
  allocate(bytes: number): Stack | undefined {
    const size = Math.ceil(bytes / PAGE_SIZE) * PAGE_SIZE
    const spare = this.spares.findLastIndex(({ bottom, top }) => top - bottom === size)
    if (spare >= 0) return this.spares.splice(spare, 1)[0]
    const bottom = this.unused.get(size)?.pop() ?? this.lowest - GAP_BYTES - size
    if (bottom < 0 || !this.space.map(bottom, size)) return undefined
    this.lowest = Math.min(this.lowest, bottom)
    return { bottom, top: bottom + size }
  }

  free(stack: Stack): void {
    if (this.spares.push(stack) <= MAX_SPARES) return
    const { bottom, top } = this.spares.shift() as Stack
    const size = top - bottom
    this.space.common.munmap(bottom, size)
    if (this.unused.get(size)?.push(bottom) === undefined) this.unused.set(size, [bottom])
  }
}
