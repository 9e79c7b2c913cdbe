/** From options to a collection. */
import type { Struct } from '@mem/allocator'
import { clock, createPager, type SwapStore } from '@mem/pager'
import { structCodec } from './codecs/binary.ts'
import type { Codec } from './codecs/codec.ts'
import { keyCodecs, valueCodecs } from './codecs/index.ts'
import { nothing } from './codecs/numbers.ts'
import { CollectionError, describe } from './errors.ts'
import { VARIABLE } from './field.ts'
import { TableMap } from './map.ts'
import { TableSet } from './set.ts'
import { MAX_BYTES, PagedStorage } from './storage/paged.ts'
import { RamStorage } from './storage/ram.ts'
import { BUCKET_SIZE, type Storage } from './storage/storage.ts'
import { Table } from './table/table.ts'
import type { LargeMap, LargeSet, MapOptions, SetOptions } from './types.ts'

/** Makes a swap file, where there are files. */
type OpenSwap = ((options: { size: number }) => SwapStore) | undefined

/** The share of the budget that is frames. The rest is for the tables that say where pages and blocks are. */
const FRAMES_SHARE = 4 / 5
const MAX_FRAMES_BYTES = 2 ** 32
const SET_OPTIONS = ['key', 'memory', 'swap', 'pager']

export function openMap<K, V>(options: MapOptions, openSwap: OpenSwap): LargeMap<K, V> {
  checkNames(options, [...SET_OPTIONS, 'value'])
  const struct = options.value as Struct
  const isStruct = typeof struct?.write === 'function' && struct.size > 0
  const values = isStruct ? structCodec(struct) : codecOf('value', options.value, valueCodecs, ', or a struct')
  return new TableMap(openTable<K, V>(options, values, openSwap))
}

export function openSet<K>(options: SetOptions, openSwap: OpenSwap): LargeSet<K> {
  checkNames(options, SET_OPTIONS)
  return new TableSet(openTable<K, K>(options, nothing, openSwap))
}

function openTable<K, V>(options: SetOptions, values: Codec, openSwap: OpenSwap): Table<K, V> {
  const keys = codecOf('key', options.key, keyCodecs)
  const storage = openStorage(options, pageSizeFor(values), openSwap)
  const table = new Table(keys as Codec<K>, values as Codec<V>, storage)
  if (storage instanceof PagedStorage) storage.closeAfter(table)
  return table
}

/** A smaller page is cheaper to swap. Half a bucket still holds enough entries, if their values are numbers. */
function pageSizeFor(values: Codec): number {
  return values.size === VARIABLE ? BUCKET_SIZE : BUCKET_SIZE / 2
}

function openStorage({ memory, swap, pager }: SetOptions, pageSize: number, openSwap: OpenSwap): Storage {
  if (pager !== undefined) {
    demand(memory === undefined && swap === undefined, 'a pager has its own memory and swap: give it, or them')
    demand(typeof pager?.createSpace === 'function', `pager must come from createPager, not ${describe(pager)}`)
    return new PagedStorage(pager, false)
  }
  if (memory === undefined) {
    demand(swap === undefined, 'swap needs memory: the bytes of RAM to use before it')
    return new RamStorage()
  }
  const isBudget = Number.isSafeInteger(memory) && memory >= BUCKET_SIZE
  demand(isBudget, `memory must be a whole number of bytes, ${BUCKET_SIZE} or more, not ${describe(memory)}`)
  const frames = Math.min(Math.max(Math.floor(memory * FRAMES_SHARE), BUCKET_SIZE), MAX_FRAMES_BYTES)
  const store = storeOf(swap, openSwap)
  try {
    // Hashing leaves no pattern in the order of pages, so the cheapest policy does as well as any.
    return new PagedStorage(createPager({ memory: frames, swap: store, pageSize, eviction: clock }), true)
  } catch (error) {
    if (store !== swap) store.close()
    throw error
  }
}

function storeOf(swap: SetOptions['swap'] = MAX_BYTES, openSwap: OpenSwap): SwapStore {
  if (typeof swap !== 'number') {
    demand(typeof swap?.write === 'function', `swap must be a size or a store (await opfsSwap), not ${describe(swap)}`)
    return swap
  }
  demand(Number.isSafeInteger(swap) && swap >= 0, `swap must be a whole number of bytes, not ${swap}`)
  demand(openSwap !== undefined, 'there is no swap file here: in a worker, give swap: await opfsSwap({ size })')
  return openSwap({ size: Math.min(swap, MAX_BYTES) })
}

function codecOf(option: string, type: unknown, codecs: Record<string, Codec>, more = ''): Codec {
  const isKnown = typeof type === 'string' && Object.hasOwn(codecs, type)
  if (!isKnown) refuse(`${option} must be one of ${Object.keys(codecs).join(', ')}${more}, not ${describe(type)}`)
  return codecs[type]
}

/** Refuses a misspelt option, which would otherwise be ignored in silence. */
function checkNames(options: object, known: string[]): void {
  const isObject = typeof options === 'object' && options !== null && !(Symbol.iterator in options)
  demand(isObject, `give an object of options: { ${known.join(', ')} }`)
  for (const [name, value] of Object.entries(options)) {
    demand(value === undefined || known.includes(name), `${describe(name)} is no option: use ${known.join(', ')}`)
  }
}

function demand(condition: boolean, problem: string): asserts condition {
  if (!condition) refuse(problem)
}

function refuse(problem: string): never {
  throw new CollectionError('INVALID_OPTIONS', problem)
}
