/**
 * The pager's invariants:
 * 1. A page names a frame exactly when that frame names the page; every other paged frame is free.
 * 2. The slots in use are those that pages name, and no two pages name the same.
 * 3. A frame is listed as slotted exactly when its page has a slot.
 * 4. A page that has a slot, is dirty without a file to go to, is pinned or is committed, is held.
 * 5. The counts of held pages and pinned frames are right, and no more is held than there is room for.
 */
import { invariant } from './errors.ts'
import { COMMITTED, HELD, NONE } from './page-table.ts'
import type { Host } from './spaces/faults.ts'

export function check({ frames, swap, tables, placement }: Host): void {
  const { layout } = swap.slots
  const slots = new Set<number>()
  let [resident, held, pinned] = [0, 0, 0]
  for (const table of tables.values()) {
    table.visit((page) => {
      const [frame, slot, flags] = [table.frameOf(page), table.slotOf(page), table.flagsOf(page)]
      let needsRoom = slot !== NONE || (flags & COMMITTED) !== 0
      if (frame !== NONE) {
        invariant(frames.tables[frame] === table && frames.pages[frame] === page, "a page names another's frame")
        invariant(!frames.free.has(frame), 'a frame in use is listed as free')
        invariant(frames.slotted.has(frame) === (slot !== NONE), 'the list of slotted frames is wrong')
        needsRoom ||= frames.pins[frame] > 0 || (frames.dirty[frame] === 1 && table.backing.takesRoom)
        resident++
        if (frames.pins[frame] > 0) pinned++
      }
      if (slot !== NONE) {
        invariant(!layout.isFree(slot) && !slots.has(slot), "a page names a slot that is free, or is another's")
        slots.add(slot)
      }
      invariant(!needsRoom || (flags & HELD) !== 0, 'a page that needs room is not held')
      held += flags & HELD
    })
  }
  invariant(resident + frames.free.size === frames.count, 'a frame is lost')
  invariant(slots.size === layout.used, 'a slot is lost')
  invariant(held === placement.held && pinned === frames.pinned, 'a count of held or pinned pages is wrong')
  invariant(placement.room >= 0, 'more is held than there is room for')
}
