/**
 * The pager's invariants:
 * 1. A page names a frame exactly when that frame names the page; every other paged frame is free.
 * 2. The slots in use are those that pages name, and no two pages name the same.
 * 3. A frame is listed as slotted exactly when its page has a slot. Only frames that hold a page are dirty.
 * 4. A page that has a slot, is dirty without a file to go to, is pinned or is committed, is held.
 * 5. The counts of held pages and pinned frames are right, and no more is held than there is room for.
 */
import { invariant } from './errors.ts'
import type { Frames } from './frames.ts'
import { NONE, type PageTable } from './page-table.ts'
import type { Host } from './spaces/address-space.ts'

export function check({ frames, swap, tables, placement }: Host): void {
  const { layout } = swap.slots
  const slots = new Set<number>()
  let [resident, held, pinned, dirty] = [0, 0, 0, 0]
  for (const table of tables.values()) {
    for (const [first, end] of table.committed.runsOf(1, 0, Number.POSITIVE_INFINITY)) held += end - first
    table.visit((page) => {
      const [frame, slot] = [table.frameOf(page), frames.slotOfPage(table, page)]
      if (frame !== NONE) {
        checkFrame(frames, frame, table, page)
        resident++
        if (frames.pins[frame] > 0) pinned++
        if (frames.dirty.has(frame)) dirty++
      }
      if (slot !== NONE) {
        invariant(!layout.isFree(slot) && !slots.has(slot), "a page names a slot that is free, or is another's")
        slots.add(slot)
      }
      if (placement.isHeld(table, page) && !table.isCommitted(page)) held++
    })
  }
  let free = 0
  for (let frame = frames.first; frame < frames.end; frame++) if (frames.isFree(frame)) free++
  invariant(resident === frames.resident && resident + free === frames.count, 'a frame is lost')
  invariant(dirty === frames.dirty.size, 'a free frame is dirty')
  invariant(slots.size === layout.used, 'a slot is lost')
  invariant(held === placement.held && pinned === frames.pinned, 'a count of held or pinned pages is wrong')
  invariant(placement.room >= 0, 'more is held than there is room for')
}

function checkFrame(frames: Frames, frame: number, table: PageTable, page: number): void {
  const hasSlot = frames.slotOf(frame) !== NONE
  invariant(frames.tables[frame] === table && frames.pages[frame] === page, "a page names another's frame")
  invariant(!frames.isFree(frame), 'a frame in use is listed as free')
  invariant(frames.slotted.has(frame) === hasSlot, 'the list of slotted frames is wrong')
  const unwritten = frames.dirty.has(frame) && table.backing.takesRoom
  const needsRoom = hasSlot || unwritten || frames.pins[frame] > 0 || table.isCommitted(page)
  invariant(!needsRoom || frames.held[frame] === 1, 'a page that needs room is not held')
}
