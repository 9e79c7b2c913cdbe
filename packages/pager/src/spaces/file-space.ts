import { Mapping } from '../backing/mapping.ts'
import { PagerError, SwapError, show } from '../errors.ts'
import { NONE } from '../page-table.ts'
import type { MapOptions } from '../pager.ts'
import { MAX_SPACE, type MappedSpace, type Protection } from '../space.ts'
import type { MappableStore } from '../store.ts'
import { AddressSpace, type Host } from './address-space.ts'
import { FixedPages } from './fixed-pages.ts'
import { checkUnpinned, pagesTouched, wholePages } from './manage.ts'
import { PagedSpace } from './paged-space.ts'
import { READ, WRITE } from './tlb.ts'

/** The stores that are mapped for writing. A second space would write back whole pages over the first's. */
const WRITTEN = new WeakSet<MappableStore>()

/** A space whose pages come from a file, and go back to it. */
export class FileSpace extends PagedSpace implements MappedSpace {
  private readonly mapping: Mapping
  private readonly writable: boolean

  constructor(host: Host, store: MappableStore, { owner = 0, writable = false }: MapOptions) {
    if (writable && WRITTEN.has(store)) {
      throw new PagerError('INVALID_ARGUMENT', 'map: the store is mapped for writing already. Share that space')
    }
    const mapping = new Mapping(store, host.settings, host.frames, host.monitor)
    super(new AddressSpace(host, store.size, mapping, new FixedPages([], host.frames.pageSize), { owner }))
    this.mapping = mapping
    this.writable = writable
    if (writable) WRITTEN.add(store)
    else this.state.protections.set(0, this.state.pageAfter(store.size), READ)
  }

  /** The file is the room. */
  override commit(address: number, bytes: number): boolean {
    pagesTouched(this.state, address, bytes)
    return true
  }

  override discard(address: number, bytes: number): void {
    wholePages(this.state, 'discard', address, bytes)
    this.fill(address, 0, bytes)
  }

  override protect(address: number, bytes: number, protection: Protection): void {
    if (protection === 'read-write') this.checkWritable('protect')
    super.protect(address, bytes, protection)
  }

  flush(): void {
    const { state } = this
    state.checkOpen()
    if (this.writable) state.host.monitor.exclusively(() => this.mapping.flush(state.table))
  }

  resize(byteLength: number): void {
    const { state, mapping } = this
    state.checkOpen()
    this.checkWritable('resize')
    if (!mapping.store.resize) throw new PagerError('INVALID_ARGUMENT', 'resize: the store has no resize()')
    if (!(Number.isInteger(byteLength) && byteLength >= 0 && byteLength <= MAX_SPACE)) {
      throw new RangeError(`resize: the length must be a whole number from 0 to ${MAX_SPACE}, not ${show(byteLength)}`)
    }
    const kept = Math.min(byteLength, state.size)
    const [first, end] = [state.pageAfter(kept), state.pageAfter(state.size)]
    if (byteLength < state.size) checkUnpinned(state, 'resize', state.pageOf(kept), end)
    state.host.monitor.exclusively(() => {
      mapping.resize(byteLength)
      state.placement.discard(state.table, first, end)
      state.protections.set(first, end, READ | WRITE)
      this.zeroRestOfPage(kept)
      this.byteLength = state.size = byteLength
    })
  }

  /** If the flush fails, and another could succeed, the space stays as it is, so that nothing is lost. */
  override dispose(): void {
    if (this.state.disposed) return
    try {
      this.flush()
    } catch (error) {
      const isStale = error instanceof SwapError && Object(error.cause).code === 'ESTALE'
      if (isStale || error === this.mapping.loss) this.abandon()
      throw error
    }
    this.abandon()
  }

  protected override close(): void {
    try {
      this.flush()
    } finally {
      this.abandon()
    }
  }

  /** Disposes of the space, and of the changes that the file does not have. */
  private abandon(): void {
    const { store } = this.mapping
    try {
      super.dispose()
    } finally {
      if (this.writable) WRITTEN.delete(store)
      store.close()
    }
  }

  private zeroRestOfPage(address: number): void {
    const { state } = this
    const frame = state.table.frameOf(state.pageOf(address))
    if (frame === NONE) return
    state.frames.bytesOf(frame).fill(0, state.offsetOf(address))
    state.frames.invalidate(frame)
  }

  private checkWritable(call: string): void {
    if (this.writable) return
    throw new PagerError('PROTECTED', `${call}: the file is mapped read-only. Map it with { writable: true }`)
  }
}
