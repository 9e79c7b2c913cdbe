import type { Backtraces } from '../backtraces.ts'
import type { AddressSpace } from '../processor/address-space.ts'
import type { Ram } from '../processor/ram.ts'
import type { Tlb } from '../processor/tlb.ts'

/** What the host's side of the C library uses of a process. */
export interface Core {
  readonly space: AddressSpace
  readonly ram: Ram
  readonly tlb: Tlb
  readonly backtraces: Backtraces
}
