/**
 * Typed arrays that grow. The system backs only the part of a large array that has been written, so a generous
 * step costs nothing, where doubling would leave as much garbage as there is data.
 */
type Column = Uint8Array | Uint32Array | Float64Array

export const FIRST_CAPACITY = 4096

const GENEROUS_STEP = 16
const GENEROUS_UP_TO = 2 ** 24

export function grown<C extends Column>(column: C): C {
  const step = column.length < GENEROUS_UP_TO ? GENEROUS_STEP : 2
  const larger = new (column.constructor as new (length: number) => C)(column.length * step)
  larger.set(column)
  return larger
}

/** The first `length` entries: a copy where that frees most of the buffer, and a view where it would not. */
export function trimmed<C extends Column>(column: C, length: number): C {
  return (length * 2 < column.length ? column.slice(0, length) : column.subarray(0, length)) as C
}
