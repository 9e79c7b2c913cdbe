/**
 * Finds the slab or single of a pointer in constant time, with one word for each granule of 512 bytes.
 *
 *   granules  │     0     │     1     │     2     │     3     │
 *   spans     │ A               │ B                     │ C ……
 *   owners    │   A, 0    │   B, 32   │   B, 0    │   C, 32   │
 *
 * A word names the granule's owner, which is the span that holds its last unit, and says how many units of the
 * granule lie below that span. Those belong to the owner of the granule before, since a span is at least a granule
 * long. A single has one pointer, and so is entered in its first granule alone.
 *
 * Nothing is ever taken off the map. So it gives only a candidate, whose record must then vouch for the pointer.
 */
import { enlarged } from '../../enlarged.ts'
import type { State } from './state.ts'
import { GRANULE, GRANULE_SHIFT, INDEX, NONE, RECORD_SHIFT } from './table.ts'

/** The low bits of a record's index are zero, so they can lie under the offset. */
const OWNER_SHIFT = GRANULE_SHIFT - RECORD_SHIFT

/** The only slab or single in which a block can start at `unit`. It may be any other record too. */
export function ownerOf(state: State, unit: number): number {
  const owners = state.owners
  const offset = (unit - state.origin) & INDEX
  if (offset >> GRANULE_SHIFT >= owners.length) return NONE
  // The subtraction stands in for a branch that would be a coin toss for the processor.
  const granule = (offset - (owners[offset >> GRANULE_SHIFT] & (GRANULE - 1))) >> GRANULE_SHIFT
  return (owners[granule] >>> GRANULE_SHIFT) << RECORD_SHIFT
}

export function mapSingle(state: State, span: number, start: number): void {
  const offset = (start - state.origin) & INDEX
  ownersUpTo(state, offset)[offset >> GRANULE_SHIFT] = (span << OWNER_SHIFT) | (offset & (GRANULE - 1))
}

export function mapSlab(state: State, slab: number, start: number, size: number): void {
  const offset = (start - state.origin) & INDEX
  const end = (offset + size) & INDEX
  const owners = ownersUpTo(state, end)
  const last = end >> GRANULE_SHIFT
  let granule = offset >> GRANULE_SHIFT
  owners[granule] = (slab << OWNER_SHIFT) | (offset & (GRANULE - 1))
  while (++granule < last) owners[granule] = slab << OWNER_SHIFT
  // An owner that claims to start inside the slab is long gone.
  if ((owners[last] & (GRANULE - 1)) < (end & (GRANULE - 1))) owners[last] = end & (GRANULE - 1)
}

function ownersUpTo(state: State, offset: number): Int32Array {
  const granule = offset >> GRANULE_SHIFT
  if (granule >= state.owners.length) state.owners = enlarged(state.owners, granule + 1)
  return state.owners
}
