/** Rounding without 32-bit operators, so that it holds for addresses past 2 GiB. */

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment
}

export function alignDown(value: number, alignment: number): number {
  return Math.floor(value / alignment) * alignment
}
