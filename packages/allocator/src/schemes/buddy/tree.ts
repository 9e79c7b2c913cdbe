/**
 * The addresses from 0 to a power of two, halved again and again. Node 1 is all of them, and the halves of node n are
 * 2n and 2n + 1. A node is one byte: the state of a whole part, or `SPLIT` plus the order of the largest free part
 * below it. A part of order k has 2^k bytes.
 */
import { invariant } from '../../errors.ts'

export const FREE = 0
/** The first part of a live block, and any further one. */
export const FIRST = 1
export const FURTHER = 2
/** Not the heap's to give. */
export const OUTSIDE = 3
const SPLIT = 4

export interface Part {
  address: number
  size: number
  state: number
}

export class BuddyTree {
  /** What lies below a whole part is stale. Nodes that are never written cost no memory. */
  private readonly nodes: Uint8Array

  constructor(
    readonly size: number,
    unit: number,
  ) {
    this.nodes = new Uint8Array((2 * size) / unit)
  }

  /** The lowest address of a free part of at least `size`, a power of two; or -1. */
  find(size: number): number {
    if (this.largestFree(1, this.size) < size) return -1
    let address = 0
    for (let node = 1, half = this.size / 2; this.nodes[node] !== FREE; half /= 2) {
      node *= 2
      if (this.largestFree(node, half) >= size) continue
      node++
      address += half
    }
    return address
  }

  /** Gives `from`…`to` a state. It splits parts on the way down, and merges free buddies on the way up. */
  mark(from: number, to: number, state: number, node = 1, address = 0, size = this.size): void {
    const { nodes } = this
    if (from <= address && address + size <= to) {
      nodes[node] = state === FIRST && address > from ? FURTHER : state
      return
    }
    const half = size / 2
    if (nodes[node] < SPLIT) nodes[2 * node] = nodes[2 * node + 1] = nodes[node]
    if (from < address + half) this.mark(from, to, state, 2 * node, address, half)
    if (to > address + half) this.mark(from, to, state, 2 * node + 1, address + half, half)
    nodes[node] = this.summary(node, half)
  }

  /** The whole part that holds `target`. */
  partAt(target: number): Part {
    let [node, address, size] = [1, 0, this.size]
    while (this.nodes[node] >= SPLIT) {
      size /= 2
      node *= 2
      if (target < address + size) continue
      node++
      address += size
    }
    return { address, size, state: this.nodes[node] }
  }

  check(node = 1, size = this.size): void {
    if (this.nodes[node] < SPLIT) return
    invariant(this.nodes[node] === this.summary(node, size / 2), 'a node of the tree disagrees with its halves')
    this.check(2 * node, size / 2)
    this.check(2 * node + 1, size / 2)
  }

  private summary(node: number, half: number): number {
    if (this.nodes[2 * node] === FREE && this.nodes[2 * node + 1] === FREE) return FREE
    return SPLIT + 31 - Math.clz32(Math.max(1, this.largestFree(2 * node, half), this.largestFree(2 * node + 1, half)))
  }

  private largestFree(node: number, size: number): number {
    const state = this.nodes[node]
    if (state === FREE) return size
    return state > SPLIT ? (1 << (state - SPLIT)) >>> 0 : 0
  }
}
