import { NULL } from '@mem/allocator'
import type { Replay } from '@mem/harness'

/** A live block, as its owner knows it. `name` is `#12` for a block of the trace, or a name that was typed. */
export interface Holding {
  name: string
  requested: number
}

/**
 * The live blocks by pointer: those of the replay, and over them what calls by hand have changed. It reads the
 * replay's arrays where they are, since to make an object for each block would take most of a seek.
 */
export class Holdings {
  /** `undefined` stands for a block that was freed. */
  private readonly changes = new Map<number, Holding | undefined>()

  constructor(private readonly replay: Replay) {}

  get(pointer: number): Holding | undefined {
    if (pointer === NULL || this.changes.has(pointer)) return this.changes.get(pointer)
    const id = this.replay.pointers.indexOf(pointer)
    return id < 0 ? undefined : { name: `#${id}`, requested: this.replay.sizes[id] }
  }

  set(pointer: number, holding: Holding | undefined): void {
    this.changes.set(pointer, holding)
  }

  pointerNamed(name: string): number | undefined {
    for (const [pointer, holding] of this.changes) if (holding?.name === name) return pointer
    const pointer = this.replay.pointers[Number(name.slice(1))]
    return pointer !== undefined && this.get(pointer)?.name === name ? pointer : undefined
  }

  visitAll(visit: (pointer: number, requested: number) => void): void {
    const { changes } = this
    const { pointers, sizes } = this.replay
    for (let id = 0; id < pointers.length; id++) {
      if (pointers[id] !== NULL && !(changes.size > 0 && changes.has(pointers[id]))) visit(pointers[id], sizes[id])
    }
    for (const [pointer, holding] of changes) if (holding !== undefined) visit(pointer, holding.requested)
  }

  get requestedBytes(): number {
    let total = 0
    this.visitAll((_, requested) => {
      total += requested
    })
    return total
  }
}
