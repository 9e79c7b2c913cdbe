/** A copy of a bucket, outside the storage, where nothing can fail. */
import { FlatMemory } from '@mem/allocator'
import { EXTRA, HASH, LONG, VARIABLE } from '../field.ts'
import type { Storage } from '../storage/storage.ts'
import { type BucketLayout, DEPTH, EMPTY } from './bucket.ts'
import type { Hasher } from './hash.ts'

export class Image {
  readonly memory: FlatMemory
  private readonly bytes: Uint8Array

  constructor(
    private readonly layout: BucketLayout,
    private readonly storage: Storage,
  ) {
    this.bytes = new Uint8Array(layout.size)
    this.memory = new FlatMemory(this.bytes.buffer)
  }

  get depth(): number {
    return this.bytes[DEPTH]
  }

  load(bucket: number): void {
    const base = this.storage.open(bucket, 'read-only')
    this.storage.memory.read(base, this.bytes)
  }

  /** All or nothing. */
  store(bucket: number): void {
    const base = this.storage.open(bucket, 'read-write')
    this.storage.memory.write(base, this.bytes)
  }

  reset(depth: number): void {
    this.bytes.fill(0, 0, this.layout.slotsEnd)
    this.bytes[DEPTH] = depth
  }

  /** The hash of the key at `entry`. It sets `hasher.extra` too. */
  hashAt(entry: number, hasher: Hasher): number {
    const { layout, memory } = this
    if (layout.keySize !== VARIABLE || memory.getUint8(entry) !== LONG) {
      return hasher.hash(memory, entry, layout.keySizeAt(memory, entry))
    }
    hasher.extra = memory.getInt32(entry + EXTRA, true)
    return memory.getInt32(entry + HASH, true)
  }

  /** Takes a copy of an entry of another image. */
  add({ memory: source }: Image, entry: number, extra: number): void {
    const { layout, memory } = this
    const keySize = layout.keySizeAt(source, entry)
    const size = keySize + layout.valueSizeAt(source, entry + keySize)
    let slotOffset = layout.homeOf(extra)
    while (memory.getUint16(slotOffset, true) !== EMPTY) slotOffset = layout.after(slotOffset)
    const target = layout.append(memory, 0, slotOffset, extra, size)
    for (let at = 0; at < size; at += 4) memory.setInt32(target + at, source.getInt32(entry + at, true), true)
  }
}
