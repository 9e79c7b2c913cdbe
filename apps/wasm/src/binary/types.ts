/** WebAssembly's types, by their codes in the binary format. */

export const I32 = 0x7f
export const I64 = 0x7e
export const F32 = 0x7d
export const F64 = 0x7c
export const V128 = 0x7b
export const FUNCREF = 0x70
export const EXTERNREF = 0x6f

export type ValueType = number

/** The type of a function, of a block or of an instruction. */
export interface Signature {
  readonly params: readonly ValueType[]
  readonly results: readonly ValueType[]
}

const LETTERS: Record<string, ValueType> = { i: I32, I: I64, f: F32, F: F64, v: V128, r: FUNCREF }

/** A signature from its short form: `'iI:f'` takes an i32 and an i64, and gives an f32. `r` is any reference. */
export function signature(text: string): Signature {
  const [params, results] = text.split(':').map((part) => [...part].map((letter) => LETTERS[letter]))
  return { params, results }
}

export const VOID = signature(':')

/** Equal for signatures that are equal. */
export function keyOf({ params, results }: Signature): string {
  return String.fromCharCode(...params, 0, ...results)
}

export function isValueType(code: number): boolean {
  return (code >= V128 && code <= I32) || code === FUNCREF || code === EXTERNREF
}
