import type { Mapping } from '../backing/mapping.ts'
import { PagerError } from '../errors.ts'
import type { MappedSpace, Protection } from '../space.ts'
import type { Host } from './faults.ts'
import { FixedPages } from './fixed-pages.ts'
import { PagedSpace } from './paged-space.ts'

/** A space whose pages come from a file, and go back to it. */
export class FileSpace extends PagedSpace implements MappedSpace {
  constructor(
    host: Host,
    private readonly mapping: Mapping,
    owner: number,
    private readonly writable: boolean,
  ) {
    const fixed = new FixedPages([], host.frames.pageSize)
    super(host, { size: mapping.store.size, owner, strict: false, backing: mapping, fixed })
    if (!writable) super.protect(0, this.byteLength, 'read-only')
  }

  /** The file is the room. */
  override commit(address: number, bytes: number): boolean {
    this.pagesTouched(address, bytes)
    return true
  }

  override discard(address: number, bytes: number): void {
    this.wholePages('discard', address, bytes)
    this.fill(address, 0, bytes)
  }

  override protect(address: number, bytes: number, protection: Protection): void {
    if (protection === 'read-write' && !this.writable) {
      throw new PagerError('PROTECTED', 'protect: the file is mapped read-only. Map it with { writable: true }')
    }
    super.protect(address, bytes, protection)
  }

  flush(): void {
    this.checkOpen()
    if (this.writable) this.host.monitor.exclusively(() => this.mapping.flush(this.table))
  }

  /** If the flush fails, the space stays as it is, so that nothing is lost. */
  override dispose(): void {
    if (this.disposed) return
    this.flush()
    this.abandon()
  }

  /** Disposes of the space, and of the changes that the file does not have. */
  abandon(): void {
    if (this.disposed) return
    try {
      super.dispose()
    } finally {
      this.mapping.store.close()
    }
  }
}
