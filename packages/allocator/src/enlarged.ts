/** A copy of `array` with room for at least `length` words. Pages of it that are never written cost no memory. */
export function enlarged(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.max(length, array.length * 2))
  larger.set(array)
  return larger
}
