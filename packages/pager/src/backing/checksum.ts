const ODD = 0x9e3779b1 | 0

/**
 * 32 bits that stand for the `length` words from `start`, a multiple of 8 of them. Every step can be undone, so a
 * change within one word always shows; other damage slips by about once in 2^32 times. It is no defence against
 * someone who can write the store.
 *
 * Four lanes run side by side, since each multiplication waits for the one before it in its lane.
 */
export function checksum(words: Int32Array, start: number, length: number): number {
  let [a, b, c, d] = [1, 2, 3, 4]
  for (let at = start | 0, end = (start + length) | 0; at < end; at = (at + 8) | 0) {
    a = mix(a, words[at], words[(at + 1) | 0])
    b = mix(b, words[(at + 2) | 0], words[(at + 3) | 0])
    c = mix(c, words[(at + 4) | 0], words[(at + 5) | 0])
    d = mix(d, words[(at + 6) | 0], words[(at + 7) | 0])
  }
  return mix(mix(0, a, b), c, d)
}

function mix(lane: number, first: number, second: number): number {
  const product = Math.imul(lane ^ first, ODD)
  return Math.imul(((product << 15) | (product >>> 17)) ^ second, ODD)
}
