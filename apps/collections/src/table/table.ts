/**
 * The hash table under a map or a set. A call is `find`, and then `value`, `put` or `remove` on what it found.
 *
 *   key ──hash──▶ position ──directory──▶ bucket ──slot──▶ entry ──if long──▶ block of a heap
 *
 * Whatever can fail comes first, and changes no entry: making room, filling new blocks, and opening the bucket. Then
 * that is written. Whatever follows, freeing blocks and merging buckets, can be put off.
 */
import type { Memory } from '@mem/allocator'
import type { Access } from '@mem/pager'
import type { Codec } from '../codecs/codec.ts'
import { CollectionError, describe } from '../errors.ts'
import { EXTRA, Field, HASH, LENGTH, LONG, LONG_KEY_SIZE, LONG_VALUE_SIZE, VARIABLE } from '../field.ts'
import { RamStorage } from '../storage/ram.ts'
import type { Storage } from '../storage/storage.ts'
import { addTo, BucketLayout, DEPTH, EMPTY, entryOf, LIVE, TAG_MASK } from './bucket.ts'
import { Directory, positionOf } from './directory.ts'
import { Hasher } from './hash.ts'
import type { Image } from './image.ts'
import { type Block, blockAt, NO_BLOCK, Overflow } from './overflow.ts'
import { MERGE_AT, Rebuilder } from './rebuild.ts'

export class Table<K, V> {
  size = 0
  /** These count up, so that a caller can tell what has happened since it last looked. */
  lookups = 0
  writes = 0
  insertions = 0
  readonly layout: BucketLayout
  readonly hasher = new Hasher()
  directory = new Directory()
  private overflow: Overflow
  private rebuilder: Rebuilder | undefined = undefined
  private closed = false
  private readonly keyField: Field
  private readonly valueField: Field

  /** What `find` leaves: the key's hash, its bucket, and the offsets there of its slot and its entry, or 0. */
  private position = 0
  private extra = 0
  private bucket = 0
  private slotOffset = 0
  private entry = 0
  /** What `open` leaves: where that bucket is. */
  private memory: Memory
  private base = 0

  constructor(
    private readonly keys: Codec<K>,
    private readonly values: Codec<V>,
    public storage: Storage,
  ) {
    this.layout = new BucketLayout(storage.bucketSize, keys.size, values.size)
    this.overflow = new Overflow(storage)
    this.keyField = new Field(this.layout.maxField, LONG_KEY_SIZE)
    this.valueField = new Field(this.layout.maxField, LONG_VALUE_SIZE)
    this.keyField.size = keys.size
    this.valueField.size = values.size
    this.memory = storage.memory
  }

  /** Whether the key has an entry. Asking to write, where `put` is sure to follow, saves the pager a step. */
  find(key: unknown, access: Access = 'read-only'): boolean {
    if (!this.setKey(key)) this.refuse('INVALID_KEY', this.keys, key)
    return this.probe(access)
  }

  /** As `find`, but a key of another type is merely absent. */
  includes(key: unknown): boolean {
    return this.setKey(key) && this.probe('read-only')
  }

  /** Comes before the caller's code runs between `find` and `put`, since that may change the bytes of the key. */
  keepKey(): void {
    if (this.keyField.long !== undefined) this.keyField.copyLong()
  }

  /** As `find`, for the key of an entry in an image. It reads no block, since that may have been freed. */
  findAgain(image: Image, entry: number): boolean {
    this.lookups++
    this.keyField.load(image.memory, entry, this.layout.keySizeAt(image.memory, entry))
    this.position = positionOf(image.hashAt(entry, this.hasher))
    this.extra = this.hasher.extra
    return this.probe('read-only')
  }

  /** The value of the entry that was found. */
  value(): V {
    return this.decode(this.values, this.memory, this.base + this.entry + this.keyField.size)
  }

  keyIn({ memory }: Image, entry: number): K {
    return this.decode(this.keys, memory, entry)
  }

  valueIn({ memory }: Image, entry: number): V {
    return this.decode(this.values, memory, entry + this.layout.keySizeAt(memory, entry))
  }

  /** Sets what `put` will store. It may run the caller's code, and so another lookup. */
  setValue(value: unknown): void {
    if (!this.values.encode(value, this.valueField)) this.refuse('INVALID_VALUE', this.values, value)
  }

  /** Gives the key that was looked for the value that was set. */
  put(): void {
    this.open('read-write')
    this.writes++
    if (this.entry === 0) this.insert()
    else if (this.layout.valueSize === VARIABLE) this.replace()
    else this.valueField.store(this.memory, this.base + this.entry + this.keyField.size)
  }

  /** Deletes the entry that was found. */
  remove(): void {
    this.open('read-write')
    const { layout, memory, base } = this
    const valueAddress = base + this.entry + this.keyField.size
    const keyBlock = blockOf(this.keys, memory, base + this.entry)
    const valueBlock = blockOf(this.values, memory, valueAddress)
    const before = layout.fullness(memory, base, 0)
    layout.remove(memory, base, this.slotOffset, this.keyField.size + layout.valueSizeAt(memory, valueAddress))
    this.size--
    this.writes++
    this.shrinkFrom(before)
    this.overflow.free(keyBlock)
    this.overflow.free(valueBlock)
  }

  clear(): void {
    this.checkOpen()
    this.storage.clear()
    this.forget()
    this.memory = this.storage.memory
  }

  close(): void {
    if (this.closed) return
    this.closed = true
    const { storage } = this
    // The caller may keep a closed collection, which must not keep the frames or the buffers alive.
    this.storage = new RamStorage()
    this.memory = this.storage.memory
    this.forget()
    this.keyField.release()
    this.valueField.release()
    storage.close()
  }

  checkOpen(): void {
    if (this.closed) throw new CollectionError('CLOSED', 'the collection is closed')
  }

  private setKey(key: unknown): boolean {
    const { keyField, hasher } = this
    this.checkOpen()
    this.lookups++
    if (!this.keys.encode(key, keyField)) return false
    const { long } = keyField
    this.position = positionOf(long === undefined ? hasher.hash(keyField.view, 0, keyField.size) : this.hashLong(long))
    this.extra = hasher.extra
    return true
  }

  /** A long key keeps its hash in its field, so that moving it reads no block. */
  private hashLong(bytes: Uint8Array): number {
    const hash = this.hasher.hash(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length)
    this.keyField.view.setInt32(HASH, hash, true)
    this.keyField.view.setInt32(EXTRA, this.hasher.extra, true)
    return hash
  }

  private open(access: Access): void {
    this.base = this.storage.open(this.bucket, access)
    this.memory = this.storage.memory
  }

  private probe(access: Access): boolean {
    const { layout, keyField } = this
    this.bucket = this.directory.bucketAt(this.position)
    this.open(access)
    const tag = this.extra & TAG_MASK
    let slotOffset = layout.homeOf(this.extra)
    let entry = 0
    for (; ; slotOffset = layout.after(slotOffset)) {
      const slot = this.memory.getUint16(this.base + slotOffset, true)
      if (slot === EMPTY) break
      if ((slot & TAG_MASK) !== tag || entryOf(slot) === 0) continue
      const offset = entryOf(slot)
      if (keyField.long === undefined ? keyField.matches(this.memory, this.base + offset) : this.matchesLong(offset)) {
        entry = offset
        break
      }
    }
    this.slotOffset = slotOffset
    this.entry = entry
    return entry !== 0
  }

  /** On a match, the key's field takes the block of the stored one. */
  private matchesLong(entry: number): boolean {
    const { memory, keyField } = this
    const address = this.base + entry
    if (memory.getUint8(address) !== LONG || memory.getInt32(address + EXTRA, true) !== this.extra) return false
    const isSame = this.overflow.holds(memory, address, keyField.long as Uint8Array)
    this.open('read-only')
    if (isSame) keyField.load(this.memory, this.base + entry, LONG_KEY_SIZE)
    return isSame
  }

  private insert(): void {
    this.makeRoom()
    if (this.keyField.long === undefined && this.valueField.long === undefined) this.append()
    else this.withBlocks(() => this.append())
    this.size++
    this.insertions++
  }

  /** A value that is no larger takes the old one's place. Otherwise the entry is written anew. */
  private replace(): void {
    const { keyField, valueField } = this
    const address = this.base + this.entry + keyField.size
    const oldSize = this.layout.valueSizeAt(this.memory, address)
    const oldBlock = blockOf(this.values, this.memory, address)
    const grows = valueField.size > oldSize
    const before = this.layout.fullness(this.memory, this.base, 0)
    if (grows) this.makeRoom()
    this.withBlocks(() => {
      if (grows) this.append()
      else valueField.store(this.memory, this.base + this.entry + keyField.size)
      addTo(this.memory, this.base + LIVE, grows ? -keyField.size - oldSize : valueField.size - oldSize)
    })
    if (valueField.size < oldSize) this.shrinkFrom(before)
    this.overflow.free(oldBlock)
  }

  /** Merges only as the bucket passes the mark or empties, since looking at its sibling touches a second page. */
  private shrinkFrom(fullness: number): void {
    const { layout, memory, base } = this
    if (memory.getUint8(base + DEPTH) === 0) return
    const passes = fullness > MERGE_AT && layout.fullness(memory, base, 0) <= MERGE_AT
    if (passes || memory.getUint16(base + LIVE, true) === 0) this.rebuild().shrink(this.position)
  }

  private makeRoom(): void {
    const entrySize = this.keyField.size + this.valueField.size
    while (!this.layout.hasRoom(this.memory, this.base, entrySize)) {
      this.rebuild().makeRoom(this.position, entrySize)
      this.probe('read-write')
    }
  }

  private append(): void {
    const { keyField, valueField, memory, base } = this
    const entry = this.layout.append(memory, base, this.slotOffset, this.extra, keyField.size + valueField.size)
    keyField.store(memory, base + entry)
    valueField.store(memory, base + entry + keyField.size)
  }

  /** Gives long fields their blocks, and takes those back unless `write` succeeds. */
  private withBlocks(write: () => void): void {
    const { overflow } = this
    let keyBlock = NO_BLOCK
    let valueBlock = NO_BLOCK
    try {
      keyBlock = overflow.store(this.keyField)
      valueBlock = overflow.store(this.valueField)
      this.open('read-write')
      write()
    } catch (error) {
      overflow.free(keyBlock)
      overflow.free(valueBlock)
      throw error
    }
  }

  private decode<T>(codec: Codec<T>, memory: Memory, address: number): T {
    if (codec.size !== VARIABLE) return codec.decode(memory, address, codec.size)
    const length = memory.getUint8(address)
    if (length !== LONG) return codec.decode(memory, address + 1, length)
    const block = blockAt(memory, address)
    return codec.decode(this.overflow.memoryOf(block), block >>> 0, memory.getUint32(address + LENGTH, true))
  }

  private rebuild(): Rebuilder {
    this.rebuilder ??= new Rebuilder(this.layout, this.storage, this.directory, this.hasher)
    return this.rebuilder
  }

  private forget(): void {
    this.size = 0
    this.lookups++
    this.writes++
    this.directory = new Directory()
    this.overflow = new Overflow(this.storage)
    this.rebuilder = undefined
  }

  private refuse(code: 'INVALID_KEY' | 'INVALID_VALUE', { takes }: Codec, given: unknown): never {
    throw new CollectionError(
      code,
      `a ${code === 'INVALID_KEY' ? 'key' : 'value'} must be ${takes}, not ${describe(given)}`,
    )
  }
}

/** The block of the field at `address`, if it is long. */
function blockOf({ size }: Codec, memory: Memory, address: number): Block {
  return size === VARIABLE && memory.getUint8(address) === LONG ? blockAt(memory, address) : NO_BLOCK
}
