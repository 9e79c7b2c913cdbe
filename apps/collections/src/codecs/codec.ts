import type { Memory } from '@mem/allocator'
import type { Field } from '../field.ts'

/** Turns keys or values of one type into fields, and back. Keys that are the same give the same bytes. */
export interface Codec<T = unknown> {
  /** Of every field, or `VARIABLE`. */
  readonly size: number
  /** What `encode` takes, in words. */
  readonly takes: string
  /** Returns false for what is not of the type. Code of the caller's, such as a getter, runs before `field` changes. */
  encode(value: unknown, field: Field): boolean
  decode(memory: Memory, address: number, length: number): T
}
