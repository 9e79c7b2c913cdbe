/** The entry point where there is no file system. */
import { openMap, openSet } from './create.ts'
import type { KeyType, LargeMap, LargeSet, MapOptions, SetOptions, TypeOf, ValueType } from './types.ts'

export * from './exports.ts'

/**
 * A `Map` outside the garbage-collected heap. With `memory`, it needs a store for the rest.
 *
 * @example
 * const pages = createMap({ key: 'string', value: 'json', memory: 64 << 20, swap: await opfsSwap({ size: 2 ** 32 }) })
 */
export function createMap<K extends KeyType, V extends ValueType>(
  options: MapOptions<K, V>,
): LargeMap<TypeOf<K>, TypeOf<V>> {
  return openMap(options, undefined)
}

/**
 * A `Set` outside the garbage-collected heap. With `memory`, it needs a store for the rest.
 *
 * @example
 * const seen = createSet({ key: 'bigint' }).add(7n)
 */
export function createSet<K extends KeyType>(options: SetOptions<K>): LargeSet<TypeOf<K>> {
  return openSet(options, undefined)
}
