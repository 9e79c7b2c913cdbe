import type { Fields, StructValue } from '@mem/allocator'
import type { Pager, SwapStore } from '@mem/pager'

type Integer = 'int8' | 'uint8' | 'int16' | 'uint16' | 'int32' | 'uint32' | 'int64' | 'uint64'

/** `number` and `float64` are the same. */
export type KeyType = 'string' | 'number' | 'bigint' | 'bytes' | 'float64' | Integer

/** A key's type, `float32`, `json`, or a struct from `defineStruct`. */
export type ValueType = KeyType | 'float32' | 'json' | { readonly fields: Fields }

/** What a key or a value of this type is in JavaScript. */
export type TypeOf<T extends ValueType> = T extends { fields: infer F extends Fields }
  ? StructValue<F>
  : T extends 'string'
    ? string
    : T extends 'bytes'
      ? Uint8Array
      : T extends 'bigint' | 'int64' | 'uint64'
        ? bigint
        : T extends 'json'
          ? // biome-ignore lint/suspicious/noExplicitAny: as from JSON.parse, so that it can be a LargeMap of any type
            any
          : number

export interface SetOptions<K extends KeyType = KeyType> {
  key: K
  /** The bytes of RAM to use, 4,096 or more. The rest goes to swap. Without this or `pager`, all is in RAM. */
  memory?: number
  /** With `memory`: a store, which `close` closes, or the most bytes of a swap file. By default, a file of up to 1 TiB. */
  swap?: SwapStore | number
  /** A pager of yours, whose memory and swap several collections can share. `close` leaves it open. */
  pager?: Pager
}

export interface MapOptions<K extends KeyType = KeyType, V extends ValueType = ValueType> extends SetOptions<K> {
  value: V
}

/**
 * A `Map` that keeps copies of its keys and values, outside the garbage-collected heap, in no particular order. A
 * call that throws, be it a `CollectionError` or a `SwapError`, leaves every entry as it was.
 */
export interface LargeMap<K, V> extends Map<K, V>, Disposable {
  /** Sets a key to what `change` makes of its value, which is `undefined` for a new key, and returns that. */
  update(key: K, change: (value: V | undefined, key: K) => V): V
  /** Gives back all memory and swap. Closing twice does nothing. */
  close(): void
}

/** A `Set`, as `LargeMap` is a `Map`. */
export interface LargeSet<K> extends Set<K>, Disposable {
  /** Gives back all memory and swap. Closing twice does nothing. */
  close(): void
}
