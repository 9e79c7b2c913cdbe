/** The calls of a space that look, and move no page. */
import { asBytes } from '../arguments.ts'
import { NONE } from '../page-table.ts'
import type { PageState } from '../space.ts'
import type { AddressSpace } from './address-space.ts'
import { isPinned } from './pins.ts'
import { READ, WRITE } from './tlb.ts'

export function peek(space: AddressSpace, address: number, into: Uint8Array): void {
  const { table, frames } = space
  const target = asBytes(into)
  space.checkOpen()
  space.checkRange(address, target.length)
  for (let done = 0; done < target.length; ) {
    const page = space.pageOf(address + done)
    const offset = space.offsetOf(address + done)
    const length = Math.min(target.length - done, space.pageSize - offset)
    const frame = space.frameOf(page)
    if (frame !== NONE) target.set(frames.bytesOf(frame).subarray(offset, offset + length), done)
    else if (table.isBlank(page)) target.fill(0, done, done + length)
    else {
      space.host.monitor.exclusively(() => table.backing.fetch(page, table.slotOf(page), frames.spare, 0))
      target.set(frames.spare.bytes.subarray(offset, offset + length), done)
    }
    done += length
  }
}

export function listPages(space: AddressSpace): PageState[] {
  const { table, frames } = space
  space.checkOpen()
  return table.pagesInUse().map((page) => {
    const [frame, slot, allowed] = [table.frameOf(page), frames.slotOfPage(table, page), space.protections.at(page)]
    return {
      page,
      frame,
      swapOffset: slot === NONE ? NONE : slot * space.pageSize,
      dirty: frame !== NONE && frames.dirty.has(frame),
      committed: table.isCommitted(page),
      pinned: isPinned(space, page),
      protection: allowed & WRITE ? 'read-write' : allowed & READ ? 'read-only' : 'none',
    }
  })
}
