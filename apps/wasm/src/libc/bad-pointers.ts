/** Says what is wrong with a pointer that the heap has refused, when there is no `check` that knows its history. */
import { hex } from '../errors.ts'

/** A power of two. */
const REMEMBERED = 1024

export class BadPointers {
  private readonly freed = new Uint32Array(REMEMBERED)
  private frees = 0

  noteFree(pointer: number): void {
    this.freed[this.frees] = pointer
    this.frees = (this.frees + 1) & (REMEMBERED - 1)
  }

  /** `refusal` is the machine's, which knows whose the address is, but has addresses of its own. */
  describe(call: string, pointer: number, refusal: Error): string {
    const known = /(belongs to|was not allocated with) .*/.exec(refusal.message)?.[0]
    if (known) return `invalid ${call}: ${hex(pointer)} ${known}`
    if (this.freed.includes(pointer)) {
      return `${call === 'free' ? 'double free' : `invalid ${call}`}: the block at ${hex(pointer)} was freed already`
    }
    return `invalid ${call}: ${hex(pointer)} is not the start of a live block`
  }
}
