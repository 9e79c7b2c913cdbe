import { bytes } from './binary.ts'
import { float32, float64, integerCodecs, numberKey } from './numbers.ts'
import { bigint, json, string } from './text.ts'

/** There is no `float32`, whose rounding would make two keys one. */
export const keyCodecs = { string, number: numberKey, bigint, bytes, float64: numberKey, ...integerCodecs }

export const valueCodecs = { string, number: float64, bigint, bytes, json, float64, float32, ...integerCodecs }
