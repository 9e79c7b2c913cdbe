/** The entry point under Node. Everywhere else, the package's export conditions choose browser.ts. */
import { fileSwap } from '@mem/pager/node'
import { openMap, openSet } from './create.ts'
import type { KeyType, LargeMap, LargeSet, MapOptions, SetOptions, TypeOf, ValueType } from './types.ts'

export * from './exports.ts'

/**
 * A `Map` outside the garbage-collected heap. What does not fit in `memory` goes to a swap file.
 *
 * @example
 * const counts = createMap({ key: 'string', value: 'float64', memory: 64 << 20 })
 * counts.update('word', (count) => (count ?? 0) + 1)
 * counts.close()
 */
export function createMap<K extends KeyType, V extends ValueType>(
  options: MapOptions<K, V>,
): LargeMap<TypeOf<K>, TypeOf<V>> {
  return openMap(options, fileSwap)
}

/**
 * A `Set` outside the garbage-collected heap. What does not fit in `memory` goes to a swap file.
 *
 * @example
 * using seen = createSet({ key: 'number', memory: 64 << 20 })
 * seen.add(7)
 */
export function createSet<K extends KeyType>(options: SetOptions<K>): LargeSet<TypeOf<K>> {
  return openSet(options, fileSwap)
}
