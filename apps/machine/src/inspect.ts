import { describe, invariant, MachineError } from './errors.ts'
import { liveBytes } from './heaps/single-heap.ts'
import type { Views } from './machine.ts'
import type { Member, Roster } from './roster.ts'

export function views(roster: Roster): Views {
  const { members } = roster
  const { hardware, tenancy, shared, kernel } = roster.system

  function member(call: string, thread: number): Member {
    const found = members.get(thread)
    if (found) return found
    throw new MachineError('INVALID_ARGUMENT', `${call}: no thread with the id ${describe(thread)} is alive`)
  }

  function whileOpen<A extends unknown[], T>(view: (...parameters: A) => T): (...parameters: A) => T {
    return (...parameters) => {
      roster.checkOpen()
      return view(...parameters)
    }
  }

  return {
    stats: () => ({
      ...hardware.traffic(),
      switches: roster.switches,
      segfaults: roster.segfaults,
      threads: members.size,
      liveBlocks: [...members.values()].reduce((sum, { tenant }) => sum + tenant.heap.liveBlocks, shared.liveBlocks),
      heldPages: tenancy.heldPages,
      kernelBytes: kernel ? liveBytes(kernel.arena) : 0,
      sharedBytes: liveBytes(shared),
    }),

    threads: whileOpen(() =>
      [...members.values()].map(({ thread: { id, name }, tenant }) => {
        return { id, name, pages: tenant.pages, liveBlocks: tenant.heap.liveBlocks }
      }),
    ),

    frames: whileOpen(() => hardware.frames(tenancy.pages())),
    swapExtents: whileOpen(() => hardware.extents(tenancy.pages())),

    pages: whileOpen((thread?: number) => {
      if (thread === undefined) return tenancy.pages()
      const { id } = member('pages', thread).thread
      return tenancy.pages().filter(({ owner }) => owner === id)
    }),

    pageTables: whileOpen(() => {
      const tables = tenancy.pageTables?.()
      if (tables) return tables
      throw new MachineError('UNSUPPORTED', 'pageTables: only paged keeps these tables, with pagePacked. Try pages()')
    }),

    blocks: whileOpen((thread?: number) =>
      (thread === undefined ? roster.caller('blocks') : member('blocks', thread)).tenant.heap.blocks(),
    ),

    peek: whileOpen((address: number, length: number) => {
      const size = hardware.bytes.length
      const whole = Number.isInteger(address) && Number.isInteger(length)
      if (whole && address >= 0 && length >= 0 && address + length <= size) {
        return hardware.bytes.slice(address, address + length)
      }
      const problem = `${describe(length)} bytes at ${describe(address)} are not within a memory of ${size}`
      throw new MachineError('INVALID_ARGUMENT', `peek: ${problem}`)
    }),

    check: whileOpen(() => {
      shared.check()
      kernel?.arena.check()
      for (const { thread, tenant } of members.values()) {
        tenant.heap.check()
        const live = tenant.heap.blocks().filter(({ free }) => !free).length
        invariant(live === tenant.heap.liveBlocks, `the heap of ${thread.name} has lost or gained a block`)
      }
      tenancy.check()
      hardware.check()
    }),
  }
}
