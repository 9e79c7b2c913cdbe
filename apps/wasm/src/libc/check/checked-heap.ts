/**
 * The heap of `check`. The allocator's `checked` finds damage later, by the bytes that it left. Here the processor
 * shows each access before it is made, so the very line is known, reads are seen too, and no byte need be written.
 *
 * A page that holds a red zone or a freed block stays out of the TLB. One that is all payload runs at full speed.
 */
import { HeapError, NULL } from '@mem/allocator'
import { currentThread } from '@mem/threads'
import { ProgramError, placeOf } from '../../errors.ts'
import { PAGE_SIZE, REGISTER } from '../../processor/layout.ts'
import type { Core } from '../core.ts'
import type { Pool, ProgramHeap } from '../heap.ts'
import { type CheckedBlock, SHARED } from './block.ts'
import { BlockIndex } from './block-index.ts'
import { Quarantine } from './quarantine.ts'
import { badAccess, badPointer, Leaks } from './reports.ts'

const ALIGN = 16
const RED_ZONE = { before: 16, least: 32, most: 2048 }
const QUARANTINE_BYTES = 16 * 2 ** 20
/** The C library reads a string by whole, aligned words, and so a little past its end. */
const WORD_SIZES = [4, 8, 16]

/** The blocks of one thread, or the shared ones. */
interface Owner {
  /** Live, or in quarantine. */
  readonly blocks: Set<CheckedBlock>
  readonly index: BlockIndex
  readonly quarantine: Quarantine
}

export class CheckedHeap implements ProgramHeap {
  private readonly owners = new Map<number, Owner>()
  private readonly sharedIndex = new BlockIndex()
  private readonly sites = new Map<number, string>()
  private readonly leaks = new Leaks()
  private readonly privateHeaps: boolean
  /** Whether threads cannot reach one another's blocks, which may then have the same addresses. */
  private readonly isolated: boolean

  constructor(
    private readonly inner: ProgramHeap,
    private readonly core: Core,
  ) {
    const { machine } = core.space
    const { privateHeaps, placement } = machine.geometry
    this.privateHeaps = privateHeaps
    this.isolated = privateHeaps && placement !== 'none'
    core.tlb.monitors.push((address, bytes, write) => this.checkAccess(address, bytes, write))
    if (privateHeaps) machine.observe((event) => event.type === 'end' && this.forget(event.thread))
  }

  allocate(bytes: number, pool: Pool): number {
    return this.create(bytes, pool, ALIGN)
  }

  calloc(bytes: number): number {
    return this.create(bytes, 'thread', ALIGN, (total) => this.inner.calloc(total))
  }

  alignedAlloc(alignment: number, bytes: number): number {
    return this.create(bytes, 'thread', Math.max(alignment, ALIGN))
  }

  /** Always moves the block, so that an access through the old pointer is caught. */
  realloc(pointer: number, bytes: number): number {
    const old = this.liveBlock('realloc', pointer)
    if (old === undefined) return this.inner.realloc(pointer, bytes)
    const target = this.create(bytes, old.pool, ALIGN)
    if (target === NULL) return NULL
    this.core.space.memory.copy(target, pointer, Math.min(old.bytes, bytes))
    this.retire(old)
    return target
  }

  free(pointer: number, pool?: Pool): void {
    const block = this.liveBlock('free', pointer)
    if (block) this.retire(block)
    else this.inner.free(pointer, pool)
  }

  usableSize(pointer: number): number {
    return this.liveBlock('malloc_usable_size', pointer)?.bytes ?? this.inner.usableSize(pointer)
  }

  /** Throws if the program, which has ended, left any block. */
  checkLeaks(): void {
    for (const id of this.owners.keys()) this.forget(id)
    const report = this.leaks.describe()
    if (report) throw new ProgramError('HEAP_MISUSE', report)
  }

  private create(
    bytes: number,
    pool: Pool,
    alignment: number,
    request = (total: number) => this.inner.allocate(total, pool),
  ): number {
    const padding = alignment - Math.min(alignment, this.core.space.machine.geometry.align)
    const after = Math.min(Math.max(Math.floor(bytes / 8), RED_ZONE.least), RED_ZONE.most)
    const total = RED_ZONE.before + padding + bytes + after
    const id = pool === 'thread' ? this.runningOwner() : SHARED
    const owner = this.ownerOf(id)
    let base = request(total)
    if (base === NULL && owner.quarantine.shrinkTo(0)) base = request(total)
    if (base === NULL) return NULL

    const pointer = Math.ceil((base + RED_ZONE.before) / alignment) * alignment
    const allocatedAt = this.site()
    const block = {
      base,
      pointer,
      bytes,
      end: base + total,
      pool,
      owner: id,
      allocatedAt,
      freedAt: undefined,
      next: undefined,
    }
    owner.blocks.add(block)
    owner.index.add(block)
    this.core.tlb.flush(base, total)
    return pointer
  }

  private retire(block: CheckedBlock): void {
    const { quarantine } = this.ownerOf(block.owner)
    block.freedAt = this.site()
    this.core.tlb.flush(block.pointer, block.bytes)
    quarantine.shrinkTo(QUARANTINE_BYTES)
    quarantine.add(block)
  }

  /** Undefined for a pointer that is not the running thread's to pass: the heap underneath then says why. */
  private liveBlock(call: string, pointer: number): CheckedBlock | undefined {
    const block = this.near(pointer)
    if (!block || pointer < block.base || pointer >= block.end) return undefined
    if (block.owner !== SHARED && block.owner !== this.runningOwner()) return undefined
    if (pointer === block.pointer && !block.freedAt) return block
    throw new HeapError(block.freedAt ? 'USE_AFTER_FREE' : 'OVERRUN', badPointer(call, pointer, block))
  }

  /** Throws if the access is a bad one. Returns whether any other in its page would be good too. */
  private checkAccess(address: number, bytes: number, write: boolean): boolean {
    const block = this.near(address)
    if (block === undefined) return true
    const end = block.pointer + block.bytes
    const needed = !write && WORD_SIZES.includes(bytes) && address % bytes === 0 ? 1 : bytes
    if (block.freedAt || address < block.pointer || address + needed > end) {
      throw new ProgramError('HEAP_MISUSE', badAccess(address, bytes, write, block), this.core.backtraces.current())
    }
    const page = address - (address % PAGE_SIZE)
    return page >= block.pointer && page + PAGE_SIZE <= end
  }

  private near(address: number): CheckedBlock | undefined {
    const own = this.isolated ? this.owners.get(this.runningOwner())?.index.near(address) : undefined
    return own ?? this.sharedIndex.near(address)
  }

  private runningOwner(): number {
    return this.privateHeaps ? currentThread().id : SHARED
  }

  private ownerOf(id: number): Owner {
    const known = this.owners.get(id)
    if (known) return known
    const blocks = new Set<CheckedBlock>()
    const index = this.isolated && id !== SHARED ? new BlockIndex() : this.sharedIndex
    const quarantine = new Quarantine((block) => {
      this.inner.free(block.base, block.pool)
      blocks.delete(block)
      index.delete(block)
    })
    const owner = { blocks, index, quarantine }
    this.owners.set(id, owner)
    return owner
  }

  /** The machine takes a thread's blocks back when it ends. Those that it had not freed are leaks all the same. */
  private forget(id: number): void {
    const { blocks, index } = this.ownerOf(id)
    for (const block of blocks) {
      index.delete(block)
      if (!block.freedAt && block.pool !== 'library') this.leaks.add(block)
    }
    this.owners.delete(id)
  }

  /** Where the user's code made the call that is being served. */
  private site(): string {
    const origin = this.core.ram.get(REGISTER.callSite)
    let site = this.sites.get(origin)
    if (site === undefined) {
      const call = this.core.backtraces.at(origin)
      site = call ? (placeOf([call]) ?? call.name) : 'start-up'
      this.sites.set(origin, site)
    }
    return site
  }
}
