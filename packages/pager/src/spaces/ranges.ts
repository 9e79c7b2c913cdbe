/** Ranges of bytes, moved a page at a time, so that one frame is enough for any of them. */
import { asBytes } from '../arguments.ts'
import { NONE } from '../page-table.ts'
import type { AddressSpace } from './address-space.ts'
import { reach, touch } from './faults.ts'
import { READ, WRITE } from './tlb.ts'

/** Holds a value on its way to or from two pages. */
export const VALUE = new DataView(new ArrayBuffer(8))
const VALUE_BYTES = new Uint8Array(VALUE.buffer)
/** Up to this many bytes, a loop is quicker than making a view to copy from. */
const SHORT_COPY = 48

export function read(space: AddressSpace, address: number, into: Uint8Array): void {
  const target = asBytes(into)
  admit(space, address, target.length, READ)
  for (let done = 0; done < target.length; ) {
    const length = Math.min(target.length - done, space.restOfPage(address + done))
    const at = reach(space, address + done, READ)
    if (at === NONE) target.fill(0, done, done + length)
    else move(target, done, space.frames.bytes, at, length)
    done += length
  }
}

export function write(space: AddressSpace, address: number, from: Uint8Array): void {
  const source = asBytes(from)
  admit(space, address, source.length, WRITE)
  for (let done = 0; done < source.length; ) {
    const length = Math.min(source.length - done, space.restOfPage(address + done))
    move(space.frames.bytes, reach(space, address + done, WRITE), source, done, length)
    done += length
  }
}

export function fill(space: AddressSpace, address: number, value: number, length: number): void {
  const byte = value & 0xff
  admit(space, address, length, WRITE)
  for (let done = 0; done < length; ) {
    const part = Math.min(length - done, space.restOfPage(address + done))
    fillPart(space, address + done, byte, part)
    done += part
  }
}

export function copy(space: AddressSpace, target: number, source: number, length: number): void {
  admit(space, source, length, READ)
  admit(space, target, length, WRITE)
  const backwards = target > source && target < source + length
  for (let left = length; left > 0; ) {
    const done = length - left
    const part = backwards
      ? Math.min(left, space.offsetOf(source + left - 1) + 1, space.offsetOf(target + left - 1) + 1)
      : Math.min(left, space.restOfPage(source + done), space.restOfPage(target + done))
    const offset = backwards ? left - part : done
    copyPart(space, target + offset, source + offset, part)
    left -= part
  }
}

/** Reads a value that lies in two pages, or in none, into `VALUE`. */
export function gather(space: AddressSpace, address: number, size: number): DataView {
  // Not read straight into `VALUE`, which a store that is itself paged would overwrite on the way.
  const bytes = new Uint8Array(size)
  read(space, address, bytes)
  VALUE_BYTES.set(bytes)
  return VALUE
}

/** Writes `VALUE` across two pages. The first stays in its frame while the second comes, so no half is left. */
export function scatter(space: AddressSpace, address: number, size: number): void {
  const { frames } = space
  const bytes = VALUE_BYTES.slice(0, size)
  const page = space.pageOf(address)
  space.checkAccess(page, page + 2, WRITE)
  let frame = touch(space, page, WRITE, false)
  if (frames.tables[frame] !== undefined) frame = space.placement.moveToStay(frame)
  const at = frame * space.pageSize + space.offsetOf(address)
  const head = space.restOfPage(address)
  const stays = frames.pinned + 1 < frames.count
  if (stays) frames.pin(frame)
  else move(frames.bytes, at, bytes, 0, head)
  try {
    move(frames.bytes, reach(space, address + head, WRITE), bytes, head, size - head)
    if (stays) move(frames.bytes, at, bytes, 0, head)
  } finally {
    if (stays) frames.unpin(frame)
  }
}

/** Refuses a range before any of it moves. */
function admit(space: AddressSpace, address: number, length: number, need: number): void {
  space.checkRange(address, length)
  const first = space.pageOf(address)
  if (length <= space.restOfPage(address) && space.tlb.frameOf(first, need) !== NONE) return
  space.checkAccess(first, length === 0 ? first : space.pageAfter(address + length), need)
}

function fillPart(space: AddressSpace, address: number, byte: number, length: number): void {
  if (byte === 0 && space.isBlank(space.pageOf(address))) return
  const at = reach(space, address, WRITE)
  space.frames.bytes.fill(byte, at, at + length)
}

function copyPart(space: AddressSpace, target: number, source: number, length: number): void {
  const { frames } = space
  const page = space.pageOf(target)
  const from = space.isBlank(space.pageOf(source)) ? NONE : reach(space, source, READ)
  if (from === NONE) fillPart(space, target, 0, length)
  else if (space.tlb.frameOf(page, WRITE) !== NONE || space.frameOf(page) !== NONE) {
    frames.bytes.copyWithin(reach(space, target, WRITE), from, from + length)
  } else {
    // The target's fault may take the source's frame.
    const { bytes } = frames.spare
    move(bytes, 0, frames.bytes, from, length)
    move(frames.bytes, reach(space, target, WRITE), bytes, 0, length)
  }
}

function move(target: Uint8Array, to: number, source: Uint8Array, from: number, length: number): void {
  if (length > SHORT_COPY) target.set(length === source.length ? source : source.subarray(from, from + length), to)
  else for (let index = 0; index < length; index++) target[to + index] = source[from + index]
}
