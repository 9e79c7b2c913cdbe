import type { Protection } from '@mem/pager'
import { NONE, PAGE_SIZE } from '../../pages.ts'
import { Runs } from './runs.ts'

/** Each run is a block, which goes to swap and comes back whole, and is protected while its thread is not running. */
export class ProtectedBlocks extends Runs {
  private running = false

  override acquireRun(bytes: number): number {
    const address = super.acquireRun(bytes)
    if (address !== NONE) this.space.group(address, bytes)
    return address
  }

  /** A heap that is looked at may first have to undo a call that failed, and so to write. */
  override inspect<T>(look: () => T): T {
    if (this.running) return super.inspect(look)
    this.enter()
    try {
      return super.inspect(look)
    } finally {
      this.leave()
    }
  }

  protected override enter(): void {
    this.running = true
    this.protect('read-write')
  }

  protected override leave(): void {
    this.running = false
    this.protect('none')
  }

  private protect(protection: Protection): void {
    if (this.pages === 0) return
    this.forEachHeldRun(this.region.first, this.region.end, (first, end) => {
      this.space.protect(first * PAGE_SIZE, (end - first) * PAGE_SIZE, protection)
    })
  }
}
