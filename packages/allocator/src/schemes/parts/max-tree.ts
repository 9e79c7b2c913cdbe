/**
 * An array of unsigned 32-bit values that finds the next or the previous large one in logarithmic time.
 *
 *   level 2   │               9               │
 *   level 1   │       5       │       9       │      each the largest of the 8 below it
 *   level 0   │ 0 5 0 0 2 0 1 0 │ 0 0 9 0 3 0 0 0 │  the values
 *
 * It starts empty, and grows to hold the highest index that is set.
 */

const VALUE_BYTES = 4
const FAN_BITS = 3
const FAN = 1 << FAN_BITS

export class MaxTree {
  /** Each level is a whole number of groups of `FAN`, and the last is one group. */
  private levels: Uint32Array[] = [new Uint32Array(FAN)]

  /** The bytes that a tree needs for `length` values. */
  static bytesFor(length: number): number {
    return Math.floor((length * FAN) / (FAN - 1)) * VALUE_BYTES
  }

  get(index: number): number {
    const values = this.levels[0]
    return index < values.length ? values[index] : 0
  }

  set(index: number, value: number): void {
    if (index >= this.levels[0].length) this.reserve(Math.max(index + 1, this.levels[0].length * 2))
    const { levels } = this
    for (let depth = 0, at = index, next = value; ; at >>= FAN_BITS) {
      const level = levels[depth++]
      const old = level[at]
      level[at] = next
      if (depth === levels.length) return
      const parent = levels[depth][at >> FAN_BITS]
      if (next === parent || (next < parent && old < parent)) return
      if (next < parent) next = largestInGroup(level, at)
    }
  }

  /** The lowest index from `from` on whose value is at least `least`, which is positive; or -1. */
  next(from: number, least: number): number {
    const { levels } = this
    let depth = from === 0 ? levels.length - 1 : 0
    let at = from
    // Scans the rest of a group: down into the first value that is large enough, or else up and on.
    while (depth < levels.length && at < levels[depth].length) {
      const level = levels[depth]
      const last = at | (FAN - 1)
      while (at <= last && level[at] < least) at++
      if (at > last) {
        at >>= FAN_BITS
        depth++
      } else if (depth-- === 0) {
        return at
      } else {
        at <<= FAN_BITS
      }
    }
    return -1
  }

  /** The highest index up to `from` whose value is not 0, or -1. */
  previous(from: number): number {
    const { levels } = this
    let depth = 0
    let at = Math.min(from, levels[0].length - 1)
    while (at >= 0) {
      const level = levels[depth]
      const first = at & -FAN
      while (at >= first && level[at] === 0) at--
      if (at < first) {
        at >>= FAN_BITS
        depth++
      } else if (depth-- === 0) {
        return at
      } else {
        at = (at << FAN_BITS) + FAN - 1
      }
    }
    return -1
  }

  /** Makes room for `length` values. */
  reserve(length: number): void {
    const old = this.levels
    if (length <= old[0].length) return
    const levels: Uint32Array[] = []
    for (let count = length; count > 1; count = Math.ceil(count / FAN)) {
      const level = new Uint32Array(Math.ceil(count / FAN) * FAN)
      if (levels.length < old.length) level.set(old[levels.length])
      else level[0] = largestInGroup(levels[levels.length - 1], 0)
      levels.push(level)
    }
    this.levels = levels
  }
}

function largestInGroup(level: Uint32Array, member: number): number {
  let largest = 0
  for (let at = member & -FAN; at <= (member | (FAN - 1)); at++) if (level[at] > largest) largest = level[at]
  return largest
}
