/** Seeded whole numbers below a bound. */
export function randomBelow(seed) {
  let counter = Math.imul(seed, 0x2c1b3c6d)
  return (bound) => {
    counter = (counter + 0x9e3779b9) | 0
    let bits = Math.imul(counter ^ (counter >>> 16), 0x21f0aaad)
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97)
    return Math.floor((((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32) * bound)
  }
}
