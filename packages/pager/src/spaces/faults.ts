/** The slow path: decides whether an access is allowed, claims room for it, and has its page brought in. */
import { checkChoice } from '../arguments.ts'
import { PagerError, SwapError } from '../errors.ts'
import { NONE } from '../page-table.ts'
import type { Access } from '../space.ts'
import { Translations } from '../translations.ts'
import type { AddressSpace } from './address-space.ts'
import { READ, WRITE } from './tlb.ts'

export function needOf(call: string, access: Access): number {
  if (access === 'read-write') return WRITE
  if (access !== 'read-only') checkChoice(call, 'the access', access, ['read-only', 'read-write'])
  return READ
}

/** Where a value is in memory, after a miss in the TLB; or -1 if it is not all in one frame. */
export function locate(space: AddressSpace, address: number, size: number, need: number): number {
  space.checkRange(address, size)
  return size > space.restOfPage(address) ? NONE : reach(space, address, need)
}

/** Makes one access, and returns where `address` is in memory; -1 in a page of zeros that is read without a frame. */
export function reach(space: AddressSpace, address: number, need: number): number {
  const frame = touch(space, space.pageOf(address), need, false)
  return frame === NONE ? NONE : frame * space.pageSize + space.offsetOf(address)
}

/** As `reach`, for a client that keeps a TLB of its own. */
export function translate(space: AddressSpace, address: number, need: number): number {
  const { frames, table } = space
  space.checkRange(address, 1)
  const page = space.pageOf(address)
  if (table.onInvalidate === undefined) return reach(space, address, need)
  frames.translations ??= new Translations(frames, space.placement.hit !== undefined)
  const frame = resolve(space, page, need, false)
  if (frame === NONE) return NONE
  if (frames.tables[frame] !== undefined) frames.translations.begin(frame)
  else space.translatedFixed = (space.translatedFixed ?? new Set<number>()).add(page)
  return frame * space.pageSize + space.offsetOf(address)
}

/** Makes one access to a page, by way of the TLB, and returns what `resolve` does. */
export function touch(space: AddressSpace, page: number, need: number, pins: boolean): number {
  const { tlb, frames, placement } = space
  let frame = tlb.frameOf(page, need)
  if (frame !== NONE && (!pins || frames.held[frame] === 1)) {
    frames.referenced[frame] = 1
    if (tlb.tells(page)) placement.hit?.(frame)
    return frame
  }
  frame = resolve(space, page, need, pins)
  // A last page that is cut short needs its range checked on every access.
  if (frame === NONE || (page + 1) * space.pageSize > space.size) return frame
  if (frames.tables[frame] === undefined) tlb.remember(page, frame, READ | WRITE, false)
  else {
    const allowed = frames.dirty.has(frame) ? space.protections.at(page) : READ
    tlb.remember(page, frame, allowed, placement.hit !== undefined)
  }
  return frame
}

/**
 * Makes one access to a page, by way of the page table, and returns its frame; -1 for a page of zeros that is read
 * without one. A page that is about to be pinned is held, as its frame will serve no other.
 */
function resolve(space: AddressSpace, page: number, need: number, pins: boolean): number {
  const { table, frames, placement } = space
  space.checkAccess(page, page + 1, need)
  space.host.monitor.checkIdle()
  const holds = pins || (need === WRITE && table.backing.takesRoom)
  let frame = table.frameOf(page)
  if (frame !== NONE) {
    if (holds && frames.held[frame] === 0) {
      checkRoom(space, page)
      placement.hold(frame)
    }
    space.tlb.missed()
    frames.referenced[frame] = 1
    placement.hit?.(frame)
  } else {
    frame = space.fixed.frameOf(page)
    if (frame !== NONE) {
      space.tlb.missed()
      return frame
    }
    if (!holds && table.isBlank(page)) return faultIfRoom(space, page)
    if (holds && !placement.isHeld(table, page)) checkRoom(space, page)
    frame = fault(space, page, holds)
  }
  if (need === WRITE) frames.markDirty(frame)
  return frame
}

/** Throws unless a page that is not held can be. */
function checkRoom(space: AddressSpace, page: number): void {
  const { placement } = space
  if (!placement.covers(page, page + 1)) {
    throw new PagerError('UNMAPPED', `${space.nameOf(page)} needs frame ${page}, and there is no such paged frame`)
  }
  if (placement.cost(space.table, page, page + 1) > placement.room) throw placement.full()
}

/** It spells out `monitor.exclusively`, which saves each fault a closure. */
function fault({ host: { monitor }, placement, table }: AddressSpace, page: number, holds: boolean): number {
  let frame: number
  monitor.enter()
  try {
    frame = placement.bring(table, page, holds)
    monitor.fault(table, page, frame)
  } finally {
    monitor.leave()
  }
  monitor.rethrow()
  return frame
}

/** A blank page is given a frame so that it can be read quickly, but it can be read without one. */
function faultIfRoom(space: AddressSpace, page: number): number {
  if (!space.placement.lendsFrames && !space.table.isCommitted(page)) return NONE
  try {
    return fault(space, page, false)
  } catch (error) {
    if (error instanceof SwapError && error === space.host.swap.shortage) return space.table.frameOf(page)
    throw error
  }
}
