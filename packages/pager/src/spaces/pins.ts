/** Pages that stay in their frames, so that real typed arrays can lie on them. */
import { checkElementType } from '../arguments.ts'
import { PagerError } from '../errors.ts'
import { NONE } from '../page-table.ts'
import type { ElementType, TypedArray } from '../paged-array.ts'
import type { PinnedPage } from '../space.ts'
import type { AddressSpace } from './address-space.ts'
import { touch } from './faults.ts'

export function pin(space: AddressSpace, address: number, need: number): PinnedPage {
  space.checkRange(address, 1)
  const page = space.pageOf(address)
  const start = page * space.pageSize
  const at = pinPage(space, page, need)
  const bytes = viewAt(space, Uint8Array, at, Math.min(space.pageSize, space.size - start))
  let pinned = true
  return {
    address: start,
    bytes,
    as: (type) => {
      checkElementType('as', type)
      if (!pinned || space.disposed) throw new PagerError('CLOSED', `${space.nameOf(page)} is no longer pinned`)
      return viewAt(space, type, at, Math.floor(bytes.length / type.BYTES_PER_ELEMENT))
    },
    unpin: () => {
      if (pinned) unpinPage(space, page)
      pinned = false
    },
  }
}

/** Pins a page, and returns where it is in memory. */
export function pinPage(space: AddressSpace, page: number, need: number): number {
  let frame = space.fixed.frameOf(page)
  if (frame !== NONE) space.checkOpen()
  else {
    frame = space.placement.moveToStay(touch(space, page, need, true))
    space.frames.pin(frame)
  }
  return frame * space.pageSize
}

export function unpinPage({ table, frames, placement, host }: AddressSpace, page: number): void {
  const frame = table.frameOf(page)
  if (frame === NONE) return
  frames.unpin(frame)
  if (frames.pins[frame] === 0 && host.settings.placement === 'any') placement.unholdIfEmpty(frame)
}

export function isPinned({ table, frames }: AddressSpace, page: number): boolean {
  const frame = table.frameOf(page)
  return frame !== NONE && frames.pins[frame] > 0
}

/** `length` elements from the byte `at` of memory. */
export function viewAt<T extends TypedArray>(space: AddressSpace, type: ElementType<T>, at: number, length: number): T {
  return new type(space.frames.buffer, space.frames.byteOffset + at, length) as T
}
