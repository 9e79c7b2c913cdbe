/** HalfSipHash-1-3: keyed, so that whoever does not know the seed cannot choose keys that collide. */
export class Hasher {
  /** A second result of `hash`: 32 more bits, from the other half of its state. */
  extra = 0
  private readonly low: number
  private readonly high: number

  constructor(seed: Int32Array = crypto.getRandomValues(new Int32Array(2))) {
    this.low = seed[0]
    this.high = seed[1]
  }

  hash(view: DataView, start: number, length: number): number {
    let v0 = this.low
    let v1 = this.high
    let v2 = v0 ^ 0x6c796765
    let v3 = v1 ^ 0x74656462
    const words = length >>> 2
    let last = length << 24
    for (let at = 4 * words; at < length; at++) last |= view.getUint8(start + at) << (8 * (at & 3))
    // A round for each word, one for the rest and the length, and three to finish. One loop keeps the state in registers.
    for (let round = 0; round < words + 4; round++) {
      let word = 0
      if (round < words) word = view.getInt32(start + 4 * round, true)
      else if (round === words) word = last
      else if (round === words + 1) v2 ^= 0xff
      v3 ^= word
      v0 = (v0 + v1) | 0
      v1 = ((v1 << 5) | (v1 >>> 27)) ^ v0
      v0 = (v0 << 16) | (v0 >>> 16)
      v2 = (v2 + v3) | 0
      v3 = ((v3 << 8) | (v3 >>> 24)) ^ v2
      v0 = (v0 + v3) | 0
      v3 = ((v3 << 7) | (v3 >>> 25)) ^ v0
      v2 = (v2 + v1) | 0
      v1 = ((v1 << 13) | (v1 >>> 19)) ^ v2
      v2 = (v2 << 16) | (v2 >>> 16)
      v0 ^= word
    }
    this.extra = v0 ^ v2
    return v1 ^ v3
  }
}
