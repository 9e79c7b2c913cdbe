import type { PagedMemory } from '../../src/index.ts'
import { FlatMemory } from '../../src/memory.ts'

const JUNK = 0xdb

export class DiskError extends Error {}

/** A paged space that refuses any access to a page that is not committed, and can be told to fail. */
export class MockSpace extends FlatMemory implements PagedMemory {
  readonly committed = new Set<number>()
  accesses = 0
  private readonly raw: Uint8Array
  private failFrom = 0
  private failTo = 0
  /** As under a real pager, the page that was touched last is in memory, and cannot fail. */
  private resident = -1

  constructor(
    size: number,
    readonly pageSize = 4096,
    private readonly mostPages = Number.POSITIVE_INFINITY,
  ) {
    super(new ArrayBuffer(size))
    this.raw = new Uint8Array(this.buffer).fill(JUNK)
  }

  commit(address: number, bytes: number): boolean {
    const fresh = this.pagesOf(address, bytes).filter((page) => !this.committed.has(page))
    if (this.committed.size + fresh.length > this.mostPages) return false
    for (const page of fresh) this.committed.add(page)
    return true
  }

  discard(address: number, bytes: number): void {
    for (const page of this.pagesOf(address, bytes)) {
      if (this.committed.delete(page)) this.raw.fill(JUNK, page * this.pageSize, (page + 1) * this.pageSize)
    }
  }

  /** Lets `successes` accesses pass, and fails the `failures` after them. */
  failAfter(successes: number, failures: number): void {
    this.resident = -1
    this.failFrom = this.accesses + successes
    this.failTo = this.failFrom + failures
  }

  heal(): void {
    this.failTo = 0
  }

  touch(address: number, bytes: number): void {
    const pages = this.pagesOf(address, bytes)
    if (pages.some((page) => page !== this.resident)) {
      const access = this.accesses++
      if (access >= this.failFrom && access < this.failTo) throw new DiskError('the disk has failed')
    }
    for (const page of pages) {
      this.resident = page
      if (!this.committed.has(page)) throw new Error(`page ${page} is touched at ${address}, but is not committed`)
    }
  }

  override read(address: number, into: Uint8Array): void {
    this.touch(address, into.length)
    super.read(address, into)
  }

  override write(address: number, from: Uint8Array): void {
    this.touch(address, from.length)
    super.write(address, from)
  }

  override fill(address: number, value: number, length: number): void {
    this.touch(address, length)
    super.fill(address, value, length)
  }

  override copy(target: number, source: number, length: number): void {
    this.touch(source, length)
    this.touch(target, length)
    this.raw.copyWithin(target, source, source + length)
  }

  private pagesOf(address: number, bytes: number): number[] {
    const pages = []
    for (let page = Math.floor(address / this.pageSize); bytes > 0 && page * this.pageSize < address + bytes; page++) {
      pages.push(page)
    }
    return pages
  }
}

for (const name of Object.getOwnPropertyNames(DataView.prototype)) {
  const bits = /^[gs]et\D+(\d+)$/.exec(name)?.[1]
  if (bits === undefined) continue
  const access = Reflect.get(DataView.prototype, name)
  Reflect.set(MockSpace.prototype, name, function (this: MockSpace, address: number, a: unknown, b: unknown) {
    this.touch(address, Number(bits) / 8)
    return access.call(this, address, a, b)
  })
}
