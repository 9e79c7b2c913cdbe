/**
 * Finds the span of a pointer in constant time, with one word for each granule of 512 bytes.
 *
 *   granules  │     0     │     1     │     2     │     3     │
 *   spans     │ A               │ B                     │ C ……
 *   owners    │     A     │     B     │     B     │     C     │
 *
 * A granule's owner is the span that holds its last unit. A span is at least a granule long, so a pointer belongs
 * to the owner of its granule or, if it lies below that span's start, to the owner of the granule before. A
 * `SINGLE` span has one pointer, and so owns its first granule alone.
 *
 * A shorter span is a stray. Strays are rare (see `FastAllocator`), and are listed by the granule they start in.
 */
import { Spans } from './spans.ts'
import { enlarged, INDEX, NEXT, NONE, SHAPE, SINGLE, SIZE, START } from './table.ts'

export const GRANULE_SHIFT = 6
export const GRANULE = 1 << GRANULE_SHIFT

const FIRST_GRANULES = 16

export class MappedSpans extends Spans {
  /** The units of all the spans on the map: every span that is not vacant. */
  mappedUnits = 0
  private owners: Int32Array = new Int32Array(FIRST_GRANULES)
  private strays: Int32Array | undefined = undefined
  /** The first unit of granule 0. It lies a granule below `base`, so that every granule in use has one before it. */
  private readonly origin = this.base - GRANULE

  override get usedBytes(): number {
    const granules = (this.highWater - this.origin) >> GRANULE_SHIFT
    return super.usedBytes + granules * Int32Array.BYTES_PER_ELEMENT * (this.strays ? 2 : 1)
  }

  /** The only span, strays apart, in which a block can start at `unit`; perhaps `NONE`. */
  ownerOf(unit: number): number {
    const owners = this.owners
    const granule = (unit - this.origin) >>> GRANULE_SHIFT
    // A granule that is off the map reads as `undefined`, which the mask turns into `NONE`.
    const owner = owners[granule] & INDEX
    const before = owners[(granule - 1) & INDEX]
    // All ones below the owner's start. A branch here would be a coin toss for the processor.
    const isBelow = (unit - this.table[owner + START]) >> 31
    return (owner ^ ((owner ^ before) & isBelow)) & INDEX
  }

  /** The stray that starts at `unit`, or `NONE`. At most a granule's worth of them are looked at. */
  strayAt(unit: number): number {
    let stray = this.strays?.[(unit - this.origin) >> GRANULE_SHIFT] ?? NONE
    while (stray !== NONE && this.table[stray + START] !== unit) stray = this.table[stray + NEXT]
    return stray
  }

  /** Enters a span, once it has its shape and size. */
  enter(span: number): void {
    this.mappedUnits += this.table[span + SIZE]
    if (this.table[span + SIZE] < GRANULE) this.enterStray(span)
    else this.setOwner(span, span)
  }

  /** Takes a span out, before its shape or size changes. */
  leave(span: number): void {
    this.mappedUnits -= this.table[span + SIZE]
    if (this.table[span + SIZE] < GRANULE) this.leaveStray(span)
    else this.setOwner(span, NONE)
  }

  private setOwner(span: number, owner: number): void {
    const table = this.table
    const offset = table[span + START] - this.origin
    const first = offset >> GRANULE_SHIFT
    const end = table[span + SHAPE] === SINGLE ? first + 1 : (offset + table[span + SIZE]) >> GRANULE_SHIFT
    if (end >= this.owners.length) this.owners = enlarged(this.owners, end + 1)
    const owners = this.owners
    for (let granule = first; granule < end; granule++) owners[granule] = owner
  }

  private enterStray(span: number): void {
    const granule = (this.table[span + START] - this.origin) >> GRANULE_SHIFT
    this.strays ??= new Int32Array(FIRST_GRANULES)
    if (granule >= this.strays.length) this.strays = enlarged(this.strays, granule + 1)
    this.table[span + NEXT] = this.strays[granule]
    this.strays[granule] = span
  }

  private leaveStray(span: number): void {
    const table = this.table
    const strays = this.strays as Int32Array
    const granule = (table[span + START] - this.origin) >> GRANULE_SHIFT
    let before = strays[granule]
    if (before === span) {
      strays[granule] = table[span + NEXT]
      return
    }
    while (table[before + NEXT] !== span) before = table[before + NEXT]
    table[before + NEXT] = table[span + NEXT]
  }
}
