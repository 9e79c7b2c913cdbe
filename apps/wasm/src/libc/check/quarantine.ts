import type { CheckedBlock } from './block.ts'

/** Freed blocks that are kept from reuse, so that an access through an old pointer finds them. First in, first out. */
export class Quarantine {
  private oldest: CheckedBlock | undefined = undefined
  private newest: CheckedBlock | undefined = undefined
  private bytes = 0

  constructor(private readonly release: (block: CheckedBlock) => void) {}

  add(block: CheckedBlock): void {
    if (this.oldest && this.newest) this.newest.next = block
    else this.oldest = block
    this.newest = block
    this.bytes += block.end - block.base
  }

  /** Releases blocks until at most `bytes` are held. Returns whether there were any to release. */
  shrinkTo(bytes: number): boolean {
    const before = this.bytes
    for (let block = this.oldest; block && this.bytes > bytes; block = this.oldest) {
      this.release(block)
      this.oldest = block.next
      this.bytes -= block.end - block.base
    }
    return this.bytes < before
  }
}
