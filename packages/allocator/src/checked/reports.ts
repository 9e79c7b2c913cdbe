/** What a checked heap tells its user. */
import { HeapError, hex } from '../errors.ts'
import type { Tracked } from './fences.ts'
import { describeSite, type Site } from './site.ts'

/** The live blocks that were allocated at one site. */
export interface Leak {
  site: string
  blocks: number
  /** The bytes that were asked for. */
  bytes: number
  pointers: number[]
}

/** A call of the user's, which a report is about. */
export interface Call {
  name: string
  site: Site
}

export class Reports {
  constructor(private readonly skip?: RegExp) {}

  damage(call: Call, block: Tracked, offset: number): HeapError {
    if (block.freedAt !== undefined) {
      const problem = `byte ${offset} of ${this.name(block)} was written after the block was freed`
      return new HeapError('USE_AFTER_FREE', this.message(call, problem, block))
    }
    const problem = `byte ${offset} was written, ${offset < 0 ? 'before the start' : 'past the end'} of ${this.name(block)}`
    return new HeapError('OVERRUN', this.message(call, problem, block))
  }

  /** `around` is the block that `pointer` starts or lies in, if one is known. */
  invalidPointer(call: Call, pointer: number, around?: Tracked): HeapError {
    let problem = `${hex(pointer)} is not the start of a live block of this heap`
    if (around?.pointer === pointer) problem = `${this.name(around)} was freed already`
    else if (around) problem = `${hex(pointer)} points ${pointer - around.pointer} bytes into ${this.name(around)}`
    return new HeapError('INVALID_POINTER', this.message(call, problem, around))
  }

  /** Adds the site of the call to an error about its arguments. */
  locate(call: Call, error: unknown): unknown {
    if (!(error instanceof HeapError)) return error
    return new HeapError(error.code, `${error.message}\n  ${call.name} called at ${this.place(call.site)}`)
  }

  leaks(live: Iterable<Tracked>): Leak[] {
    const bySite = new Map<string, Leak>()
    for (const { allocatedAt, bytes, pointer } of live) {
      const site = this.place(allocatedAt)
      const leak = bySite.get(site) ?? { site, blocks: 0, bytes: 0, pointers: [] }
      leak.blocks++
      leak.bytes += bytes
      leak.pointers.push(pointer)
      bySite.set(site, leak)
    }
    return [...bySite.values()].sort((one, other) => other.bytes - one.bytes)
  }

  private message(call: Call, problem: string, block?: Tracked): string {
    const lines = [`${call.name}: ${problem}`]
    if (block) lines.push(`allocated at ${this.place(block.allocatedAt)}`)
    if (block?.freedAt !== undefined) lines.push(`freed at ${this.place(block.freedAt)}`)
    lines.push(`${call.name} called at ${this.place(call.site)}`)
    return lines.join('\n  ')
  }

  private name({ bytes, pointer }: Tracked): string {
    return `the ${bytes}-byte block at ${hex(pointer)}`
  }

  private place(site: Site): string {
    return describeSite(site, this.skip)
  }
}
