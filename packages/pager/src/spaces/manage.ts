/** The calls of a space that reserve, protect and give back its pages. None does any I/O. */
import { checkChoice } from '../arguments.ts'
import { PagerError } from '../errors.ts'
import { NONE } from '../page-table.ts'
import type { Protection } from '../space.ts'
import type { AddressSpace } from './address-space.ts'
import { isPinned } from './pins.ts'
import { READ, WRITE } from './tlb.ts'

const ALLOWED: Record<Protection, number> = { none: 0, 'read-only': READ, 'read-write': READ | WRITE }
const PROTECTIONS = Object.keys(ALLOWED)

type Pages = [first: number, end: number]

export function commit(space: AddressSpace, address: number, bytes: number): boolean {
  const { table, placement } = space
  const runs = space.fixed.without(...pagesTouched(space, address, bytes))
  if (!runs.every(([first, end]) => placement.covers(first, end))) return false
  if (runs.reduce((cost, [first, end]) => cost + placement.cost(table, first, end), 0) > placement.room) return false
  for (const [first, end] of runs) placement.commit(table, first, end)
  return true
}

export function discard(space: AddressSpace, address: number, bytes: number): void {
  const [first, end] = wholePages(space, 'discard', address, bytes)
  checkUnpinned(space, 'discard', first, end)
  space.host.monitor.exclusively(() => space.placement.discard(space.table, first, end))
}

export function protect(space: AddressSpace, address: number, bytes: number, protection: Protection): void {
  checkChoice('protect', 'the protection', protection, PROTECTIONS)
  const invalidate = (page: number): void => {
    const frame = space.table.frameOf(page)
    if (frame !== NONE) space.frames.invalidate(frame)
  }
  for (const [first, end] of space.fixed.without(...wholePages(space, 'protect', address, bytes))) {
    space.protections.set(first, end, ALLOWED[protection])
    space.table.visit(invalidate, first, end)
  }
}

export function group(space: AddressSpace, address: number, bytes: number): void {
  const { table } = space
  const [first, end] = pagesTouched(space, address, bytes)
  if (space.host.settings.evictBy !== 'block') return
  const block = { first, end: Math.min(end, space.frames.end) }
  table.blocks ??= new Map()
  for (let page = first; page < block.end; page++) table.blocks.set(page, block)
}

export function dispose(space: AddressSpace): void {
  const { host, table } = space
  if (space.disposed) return
  host.monitor.exclusively(() => {
    space.placement.discard(table, 0, space.pageAfter(space.size))
    space.disposed = true
    space.tlb.forgetAll()
    for (const page of space.translatedFixed ?? []) table.onInvalidate?.(page)
    host.tables.delete(table.id)
    host.closers.delete(table)
    host.spareIds.push(table.id)
  })
}

export function checkUnpinned(space: AddressSpace, call: string, first: number, end: number): void {
  const refuseIfPinned = (page: number): void => {
    if (isPinned(space, page)) throw new PagerError('PINNED', `${call}: ${space.nameOf(page)} is pinned`)
  }
  if (space.frames.pinned > 0) space.table.visit(refuseIfPinned, first, end)
}

export function wholePages(space: AddressSpace, call: string, address: number, bytes: number): Pages {
  const pages = pagesTouched(space, address, bytes)
  const end = address + bytes
  if (space.offsetOf(address) === 0 && (space.offsetOf(end) === 0 || end === space.size)) return pages
  throw new RangeError(`${call}: ${bytes} bytes at ${address} are not whole pages of ${space.pageSize} bytes`)
}

export function pagesTouched(space: AddressSpace, address: number, bytes: number): Pages {
  space.checkOpen()
  space.host.monitor.checkIdle()
  space.checkRange(address, bytes)
  const first = space.pageOf(address)
  return [first, bytes === 0 ? first : space.pageAfter(address + bytes)]
}
