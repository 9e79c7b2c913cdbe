/** C structs in any memory: their types, and the checks of a definition and of a pointer. */
import { HeapError, hex, show } from './errors.ts'
import { ADDRESS_LIMIT, NULL } from './heap.ts'
import { arrayLayout } from './structs/array-layout.ts'
import { type Layout, scalarLayout } from './structs/layout.ts'
import { type StructMemory, scalars } from './structs/scalars.ts'
import { structLayout } from './structs/struct-layout.ts'

type ScalarType = keyof typeof scalars
type ScalarValue<T> = T extends 'int64' | 'uint64' ? bigint : number

/** A number, a pointer, another struct, or `[type, length]` for a fixed array. */
export type FieldType = ScalarType | { readonly fields: Fields } | readonly [FieldType, number]

export interface Fields {
  readonly [name: string]: FieldType
}

/** A copy of a struct, as a plain object. */
export type StructValue<F extends Fields> = { -readonly [Name in keyof F]: ValueOf<F[Name]> }

/** A struct in place: reading a field reads the memory, and assigning to one writes it. */
export type StructView<F extends Fields> = { -readonly [Name in keyof F]: ViewOf<F[Name]> }

/** A fixed array in place. `get` and `set` do what brackets do, many times as fast. */
interface ArrayView<T> extends Iterable<ViewOf<T>> {
  readonly length: number
  [index: number]: ViewOf<T>
  get(index: number): ViewOf<T>
  set(index: number, value: ValueOf<T>): void
}

type ValueOf<T> = T extends { fields: infer F extends Fields }
  ? StructValue<F>
  : T extends readonly [infer Element, number]
    ? ValueOf<Element>[]
    : ScalarValue<T>

type ViewOf<T> = T extends { fields: infer F extends Fields }
  ? StructView<F>
  : T extends readonly [infer Element, number]
    ? ArrayView<Element>
    : ScalarValue<T>

/** Each call throws a `HeapError` for `NULL`. Past the end of the memory, a view throws only as a field is used. */
export interface Struct<F extends Fields = Fields> {
  readonly fields: F
  /** As `sizeof`: the distance between neighbours in an array. */
  readonly size: number
  readonly align: number
  readonly offsets: { readonly [Name in keyof F]: number }
  /** A view of the struct at `pointer`. Take a new one after a wasm memory grows. */
  at(memory: StructMemory, pointer: number): StructView<F>
  /** A copy of the struct at `pointer`. */
  read(memory: StructMemory, pointer: number): StructValue<F>
  /** Stores every field. If one is missing, unknown or out of range, it throws, and stores none. */
  write(memory: StructMemory, pointer: number, value: StructValue<F> | StructView<F>): void
}

/** Registered, so that a struct from one copy of this package can be a field in another. */
const LAYOUT = /* @__PURE__ */ Symbol.for('@mem/allocator.layout')
const IDENTIFIER = /^(?!__proto__$)[\p{ID_Start}_]\p{ID_Continue}*$/u

/**
 * A struct that is laid out as clang lays it out for wasm32, little-endian.
 *
 * @example
 * const Particle = defineStruct({ id: 'uint8', x: 'float64', color: ['float32', 3], next: 'pointer' })
 * const particle = Particle.at(heap.memory, heap.calloc(1, Particle.size))
 * particle.x += 1.5
 */
export function defineStruct<const F extends Fields>(fields: F): Struct<F> {
  const entries = typeof fields === 'object' && !Array.isArray(fields) ? Object.entries(fields ?? {}) : []
  if (entries.length === 0) refuse("give an object of one field or more, such as { x: 'float64' }")
  // An object lists names that are numbers first, which would change the layout.
  for (const [name] of entries) if (!IDENTIFIER.test(name)) refuse(`${show(name)} cannot be the name of a field`)
  const layout = structLayout(entries.map(([name, type]) => [name, layoutOf(name, type)]))
  const { size, align, offsets, get, read, set } = layout
  if (size > ADDRESS_LIMIT) refuse(`a struct has at most 4 GiB, and this one has ${size} bytes`)

  const checked = (memory: StructMemory, pointer: number): number =>
    isPlace(memory, pointer) && pointer + size <= memory.byteLength ? pointer : refusePlace(memory, pointer, size)

  const struct = {
    fields: Object.freeze({ ...fields }),
    size,
    align,
    offsets,
    // V8 does not inline `byteLength`, and the memory checks each access of a view anyway.
    at: (memory, pointer) => (isPlace(memory, pointer) ? get(memory, pointer) : refusePlace(memory, pointer, size)),
    read: (memory, pointer) => read(memory, checked(memory, pointer)),
    write: (memory, pointer, value) => set(memory, checked(memory, pointer), value, ''),
  } as Struct<F>
  return Object.freeze(Object.defineProperty(struct, LAYOUT, { value: layout }))
}

function layoutOf(name: string, type: FieldType): Layout {
  if (typeof type === 'string' && Object.hasOwn(scalars, type)) return scalarLayout(scalars[type])
  if (Array.isArray(type) && type.length === 2) {
    const [element, length] = type
    if (Number.isInteger(length) && length > 0) return arrayLayout(layoutOf(name, element), length)
    refuse(`the length of ${name} must be a whole number, 1 or more, not ${show(length)}`)
  }
  const known = `${Object.keys(scalars).join(', ')}, a struct, or [type, length]`
  return Object(type)[LAYOUT] ?? refuse(`the type of ${name} must be one of ${known}, not ${show(type)}`)
}

function refuse(problem: string): never {
  throw new HeapError('INVALID_ARGUMENT', `defineStruct: ${problem}`)
}

function isPlace(memory: StructMemory, pointer: number): boolean {
  return Number.isInteger(pointer) && pointer > NULL && memory?.getUint8 !== undefined
}

function refusePlace(memory: StructMemory, pointer: number, size: number): never {
  if (typeof memory?.getUint8 !== 'function') {
    throw new HeapError('INVALID_ARGUMENT', `a struct lies in a memory, such as heap.memory, not in ${show(memory)}`)
  }
  let cause = `a pointer must be a whole number above 0, not ${show(pointer)}`
  if (pointer === NULL) cause = 'the pointer is NULL'
  else if (Number.isInteger(pointer) && pointer > 0) {
    cause = `${size} bytes at ${hex(pointer)} pass the end of a memory of ${memory.byteLength}`
  }
  throw new HeapError('INVALID_POINTER', `no struct lies there: ${cause}`)
}
