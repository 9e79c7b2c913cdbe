import { checkOptions, checkStore, checkWhole, refuse } from './arguments.ts'
import { Mapping } from './backing/mapping.ts'
import { Swap } from './backing/swap.ts'
import { check } from './check.ts'
import { PagerError } from './errors.ts'
import { Frames } from './frames.ts'
import { Monitor } from './monitor.ts'
import { MAX_SPACE, type PagerOptions, settle } from './options.ts'
import type { Pager, PagerStats, SwapExtent } from './pager.ts'
import { placements } from './placements/index.ts'
import type { Parts } from './placements/placement.ts'
import type { Host } from './spaces/faults.ts'
import { FileSpace } from './spaces/file-space.ts'
import { FixedPages } from './spaces/fixed-pages.ts'
import { PagedSpace } from './spaces/paged-space.ts'

/** Makes a pager. Options that cannot work throw a `PagerError` that says why, and leave the store open. */
export function createPager(options: PagerOptions): Pager {
  const settings = settle(options)
  const monitor = new Monitor(options)
  const frames = new Frames(settings, monitor)
  const parts: Parts = { settings, monitor, frames, swap: new Swap(settings, frames, monitor), tables: new Map() }
  const host: Host = { ...parts, placement: new placements[settings.placement](parts), spareIds: [] }
  const fixed = new FixedPages(settings.fixed, settings.pageSize)
  let closed = false

  function checkOpen(): void {
    if (closed) throw new PagerError('CLOSED', 'the pager is closed')
  }

  return {
    pageSize: settings.pageSize,

    createSpace(size, options = {}) {
      checkOpen()
      checkWhole('createSpace', 'the size', size, 0, MAX_SPACE)
      checkOptions('createSpace', options, { owner: 'number', strict: 'boolean', onInvalidate: 'function' })
      const { owner = 0, strict = false, onInvalidate } = options
      return new PagedSpace(host, { size, owner, strict, backing: host.swap, fixed, onInvalidate })
    },

    map(store, options = {}) {
      checkOpen()
      checkStore('map', 'the store', store)
      checkWhole('map', 'the size', store.size, 0, MAX_SPACE)
      checkOptions('map', options, { writable: 'boolean', owner: 'number' })
      if (settings.placement !== 'any') refuse('map', 'a file can be mapped only under the placement "any"')
      const { writable = false, owner = 0 } = options
      return new FileSpace(host, new Mapping(store, settings, frames, monitor), owner, writable)
    },

    activate(space) {
      checkOpen()
      if (!(space instanceof PagedSpace) || host.tables.get(space.table.id) !== space.table) {
        throw new PagerError('INVALID_ARGUMENT', 'activate: that is not a live space of this pager')
      }
      monitor.exclusively(() => host.placement.activate(space.table))
    },

    stats: () => statsOf(host),
    extents: () => extentsOf(host),
    check: () => check(host),

    close() {
      if (closed) return
      monitor.checkIdle()
      closed = true
      closeAll(host)
    },
  }
}

function statsOf({ monitor, frames, swap, placement }: Host): PagerStats {
  const { faults, swapIns, swapOuts, evictions, zeroEvictions, reads, writes } = monitor
  return {
    faults,
    swapIns,
    swapOuts,
    evictions,
    zeroEvictions,
    reads,
    writes,
    frames: frames.count,
    slots: swap.slots.count,
    residentPages: frames.count - frames.free.size,
    usedSlots: swap.slots.layout.used,
    heldPages: placement.held,
    pinnedPages: frames.pinned,
  }
}

function extentsOf({ tables, swap, frames: { pageSize } }: Host): SwapExtent[] {
  const owners = new Map<number, number>()
  for (const table of tables.values()) table.visit((page) => owners.set(table.slotOf(page), table.owner))
  return swap.slots.layout.runs().map(({ first, count }) => {
    return { offset: first * pageSize, size: count * pageSize, owner: owners.get(first) as number }
  })
}

/** Takes every step, and then throws the first error. */
function closeAll({ tables, settings }: Host): void {
  const errors: unknown[] = []
  const attempt = (step: () => void): void => {
    try {
      step()
    } catch (error) {
      errors.push(error)
    }
  }
  for (const space of [...tables.values()].map(({ cache }) => cache as PagedSpace)) {
    attempt(() => space.dispose())
    if (space instanceof FileSpace) attempt(() => space.abandon())
  }
  attempt(() => settings.swap?.close())
  if (errors.length > 0) throw errors[0]
}
