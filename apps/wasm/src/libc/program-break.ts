import { NULL } from '@mem/allocator'
import type { AddressSpace } from '../processor/address-space.ts'
import { PAGE_SIZE } from '../processor/layout.ts'

/** Above any preset's addresses, and as far as can be from the heap of `posix` and from the stacks. */
const START = 3 * 2 ** 30

const pageEnd = (address: number) => Math.ceil(address / PAGE_SIZE) * PAGE_SIZE

/** `sbrk`, for a program that brings its own allocator. It gives the old break, or `NULL`. */
export function programBreak(space: AddressSpace): (increment: number) => number {
  let current = START
  return (increment) => {
    const before = current
    const [mapped, wanted] = [pageEnd(before), pageEnd(before + increment)]
    if (before + increment < START || wanted > 2 ** 32 || !space.map(mapped, wanted - mapped)) return NULL
    if (wanted < mapped) space.common.munmap(wanted, mapped - wanted)
    current += increment
    return before
  }
}
