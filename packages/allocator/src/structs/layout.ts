/** What a field's type comes to: its size, and how its bytes are read and written. */
import { HeapError, show } from '../errors.ts'
import type { Scalar, StructMemory } from './scalars.ts'

export interface Layout {
  readonly size: number
  readonly align: number
  /** What a field of this type gives: a number, or a view. */
  get(memory: StructMemory, address: number): unknown
  /** Checks a value and stores it. `path` names the field in an error. */
  set(memory: StructMemory, address: number, value: unknown, path: string): void
  /** A copy, as plain numbers, arrays and objects. */
  read(memory: StructMemory, address: number): unknown
  /** A checked copy of a value, so that `store` cannot meet a bad field halfway, or a view of the bytes it changes. */
  accept(value: unknown, path: string): unknown
  store(memory: StructMemory, address: number, accepted: unknown): void
}

export function refuseValue(path: string, wanted: string, value: unknown): never {
  throw new HeapError('INVALID_ARGUMENT', `${path} must be ${wanted}, not ${show(value)}`)
}

export function scalarLayout({ size, range, holds, get, set }: Scalar): Layout {
  return {
    size,
    align: size,
    get,
    set(memory, address, value, path) {
      if (holds(value)) set(memory, address, value as number)
      else refuseValue(path, range, value)
    },
    read: get,
    accept: (value, path) => (holds(value) ? value : refuseValue(path, range, value)),
    store: set,
  }
}

/** Completes the layout of an array or a struct. */
export function aggregateLayout(parts: Omit<Layout, 'set'>): Layout {
  const { accept, store } = parts
  return { ...parts, set: (memory, address, value, path) => store(memory, address, accept(value, path)) }
}
