import { checkOptions, checkStore, checkWhole, refuse } from './arguments.ts'
import { Swap } from './backing/swap.ts'
import { check } from './check.ts'
import { PagerError } from './errors.ts'
import { Frames } from './frames.ts'
import { Monitor } from './monitor.ts'
import type { PagerOptions } from './options.ts'
import type { PageTable } from './page-table.ts'
import type { Pager, PagerStats, SwapExtent } from './pager.ts'
import { placements } from './placements/index.ts'
import { settingsOf } from './settings.ts'
import { MAX_SPACE } from './space.ts'
import { AddressSpace, type Host } from './spaces/address-space.ts'
import { FileSpace } from './spaces/file-space.ts'
import { FixedPages } from './spaces/fixed-pages.ts'
import { PagedSpace } from './spaces/paged-space.ts'

/**
 * Makes a pager. Options that cannot work throw a `PagerError` that says why, and leave the store open.
 *
 * @example
 * const pager = createPager({ memory: 64 << 20, swap: fileSwap({ size: 8 * 2 ** 30 }) })
 * const space = pager.createSpace(4 * 2 ** 30)
 * space.setFloat64(3e9, 1.5, true)
 * pager.close()
 */
export function createPager(options: PagerOptions): Pager {
  const settings = settingsOf(options)
  const monitor = new Monitor(options)
  const frames = new Frames(settings, monitor)
  const swap = new Swap(settings, frames, monitor)
  const tables = new Map<number, PageTable>()
  const placement = new placements[settings.placement]({ settings, monitor, frames, swap, tables })
  const host: Host = { settings, monitor, frames, swap, tables, placement, spareIds: [], closers: new Map() }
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
      return new PagedSpace(new AddressSpace(host, size, swap, fixed, options))
    },

    map(store, options = {}) {
      checkOpen()
      checkStore('map', 'the store', store)
      checkWhole('map', 'the size', store.size, 0, MAX_SPACE)
      checkOptions('map', options, { writable: 'boolean', owner: 'number' })
      if (settings.placement !== 'any') refuse('map', 'a file can be mapped only under the placement "any"')
      return new FileSpace(host, store, options)
    },

    activate(space) {
      checkOpen()
      if (!(space instanceof PagedSpace) || !host.closers.has(space.state.table)) {
        throw new PagerError('INVALID_ARGUMENT', 'activate: that is not a live space of this pager')
      }
      monitor.exclusively(() => placement.activate(space.state.table))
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
    residentPages: frames.resident,
    usedSlots: swap.slots.layout.used,
    heldPages: placement.held,
    pinnedPages: frames.pinned,
  }
}

function extentsOf({ tables, swap, frames }: Host): SwapExtent[] {
  const { pageSize } = frames
  const owners = new Map<number, number>()
  for (const table of tables.values()) table.visit((page) => owners.set(frames.slotOfPage(table, page), table.owner))
  return swap.slots.layout.runs().map(({ first, count }) => {
    return { offset: first * pageSize, size: count * pageSize, owner: owners.get(first) as number }
  })
}

/** Takes every step, and then throws the first error. */
function closeAll({ closers, settings }: Host): void {
  const errors: unknown[] = []
  const attempt = (step: () => void): void => {
    try {
      step()
    } catch (error) {
      errors.push(error)
    }
  }
  for (const close of closers.values()) attempt(close)
  attempt(() => settings.swap?.close())
  if (errors.length > 0) throw errors[0]
}
