export type Access = 'read-only' | 'read-write'

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array

/** The constructor of a typed array, such as `Float64Array`. */
export interface ElementType<T extends TypedArray> {
  readonly name: string
  readonly BYTES_PER_ELEMENT: number
  readonly prototype: T
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray
}

/** Elements in a space, in the host's byte order. Assigning to `array[index]` throws a `TypeError`: use `set`. */
export interface PagedArray<T extends TypedArray> {
  readonly address: number
  readonly length: number
  /** Both throw a `RangeError` for an index that is out of range. */
  get(index: number): T[number]
  set(index: number, value: T[number]): void
  /** The elements from `start` up to `end`, not copied. */
  subarray(start: number, end?: number): PagedArray<T>
  /**
   * Calls `visit` with each page's elements as a real typed array, and the index of the first. A chunk is pinned
   * until `visit` returns, and must not be used after that. With `read-only`, pages stay clean, and `visit` must
   * not write to them. The default is `read-write`.
   */
  forEachChunk(visit: (chunk: T, index: number) => void, access?: Access): void
  /** The same chunks for a `for…of` loop. Each is pinned until the next is asked for, or the loop ends. */
  chunks(access?: Access): Generator<T, void, undefined>
}
