/** What checking tells its user. */
import { hex } from '../../errors.ts'
import type { CheckedBlock } from './block.ts'

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`
const nameOf = ({ bytes, pointer }: CheckedBlock) => `the ${bytes}-byte block at ${hex(pointer)}`

function withHistory(problem: string, { allocatedAt, freedAt }: CheckedBlock): string {
  return [problem, `allocated at ${allocatedAt}`, ...(freedAt ? [`freed at ${freedAt}`] : [])].join('\n  ')
}

/** `address` is the access's first, and `block` is the one that it is in or nearest to. */
export function badAccess(address: number, bytes: number, write: boolean, block: CheckedBlock): string {
  const access = `${write ? 'write' : 'read'} of ${counted(bytes, 'byte')} at offset ${address - block.pointer}`
  const inside = address >= block.pointer && address < block.pointer + block.bytes
  if (block.freedAt && inside) return withHistory(`use after free: ${access} of ${nameOf(block)}`, block)
  const side = address < block.pointer ? 'before the start' : 'past the end'
  return withHistory(`heap overrun: ${access}, ${side} of ${nameOf(block)}`, block)
}

/** `pointer` is in the block, or in its red zones, but does not start it or comes too late. */
export function badPointer(call: string, pointer: number, block: CheckedBlock): string {
  if (pointer !== block.pointer) {
    return withHistory(
      `invalid ${call}: ${hex(pointer)} is at offset ${pointer - block.pointer} of ${nameOf(block)}`,
      block,
    )
  }
  return withHistory(
    `${call === 'free' ? 'double free' : `invalid ${call}`}: ${nameOf(block)} was freed already`,
    block,
  )
}

/** Blocks that were never freed, by where they were allocated. */
export class Leaks {
  private readonly sites = new Map<string, { blocks: number; bytes: number }>()

  add({ allocatedAt, bytes }: CheckedBlock): void {
    const sum = this.sites.get(allocatedAt) ?? { blocks: 0, bytes: 0 }
    this.sites.set(allocatedAt, { blocks: sum.blocks + 1, bytes: sum.bytes + bytes })
  }

  /** The most bytes come first. Undefined if there are no leaks. */
  describe(): string | undefined {
    if (this.sites.size === 0) return undefined
    const sites = [...this.sites].sort(([, a], [, b]) => b.bytes - a.bytes)
    const total = (field: 'blocks' | 'bytes') => sites.reduce((sum, [, site]) => sum + site[field], 0)
    const amount = (bytes: number, blocks: number) => `${counted(bytes, 'byte')} in ${counted(blocks, 'block')}`
    const lines = sites.map(([site, { bytes, blocks }]) => `${amount(bytes, blocks)} allocated at ${site}`)
    return [`memory leak: ${amount(total('bytes'), total('blocks'))} never freed`, ...lines].join('\n  ')
  }
}
