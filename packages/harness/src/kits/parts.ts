/** Finds the parts in a user's module. */
import { FlatMemory, type Region, type Scheme } from '@mem/allocator'
import type { EvictionPolicy } from '@mem/pager'
import type { SchedulingPolicy } from '@mem/threads'
import { ConformanceError, type PartKind } from './errors.ts'
import { checkEvictionPolicy } from './eviction.ts'
import type { KitOptions, KitReport } from './kit.ts'
import { checkSchedulingPolicy } from './scheduling.ts'
import { checkScheme } from './scheme.ts'
import { closeQuietly, hasMethod, isPromise, SHAPES } from './shapes.ts'
import { checkSwapStoreAsync, type StoreFactory } from './store.ts'
import { show } from './trial.ts'

export type Part = {
  /** The part's own name, or else that of its export. */
  name: string
  exportName: string
} & (
  | { kind: 'scheme'; value: Scheme }
  | { kind: 'eviction'; value: EvictionPolicy }
  | { kind: 'store'; value: StoreFactory }
  | { kind: 'scheduling'; value: SchedulingPolicy }
)

type Export = [exportName: string, value: unknown]

const PROBE_BYTES = 65536
const PROBE_FRAMES = 8

/** `swap`, `zipSwap` and `createStore`, but not `restore`. */
const STORE_NAME = /(^s|[._]s|S)(wap|tore)$/

/** For each kind, arguments that its `create` takes. */
const PROBES: [PartKind, () => unknown[]][] = [
  ['eviction', () => [PROBE_FRAMES, new Uint8Array(PROBE_FRAMES)]],
  ['scheduling', () => [{ quantum: 1, random: () => 0 }]],
  ['scheme', () => [probeRegion(), 8]],
]

/**
 * Which kind of part `value` is, if any. It calls `create`, or the value itself if that is a function, and looks at
 * the result. A part that lacks some of its methods still counts, so that its kit can say which.
 */
export function kindOf(value: unknown): PartKind | undefined {
  try {
    return identify(value)
  } catch {
    return undefined
  }
}

/**
 * The parts that a module exports, directly or in a table, each once, the default export first. Of its functions,
 * those named as stores are tried, and the others only if nothing else is found. Throws a `ConformanceError` for an
 * export that is plainly meant as a part, and cannot be made.
 */
export function partsOf(module: object): Part[] {
  if (Object(module) !== module) throw new TypeError(`partsOf takes the result of import(), not ${show(module)}`)
  const entries = Object.entries(module).sort(
    ([one], [other]) => Number(other === 'default') - Number(one === 'default'),
  )
  const exported = entries.flatMap((entry) => unpack(entry, 2))
  const distinct = exported.filter(([, value], index) => exported.findIndex(([, other]) => other === value) === index)
  const parts = distinct.filter(isMeantAsPart).flatMap(([exportName, value]) => {
    const kind = identifyOrExplain(exportName, value)
    return kind ? partOf(kind, exportName, value) : []
  })
  if (parts.length > 0) return parts
  return distinct.flatMap(([exportName, value]) =>
    kindOf(value) === 'store' ? partOf('store', exportName, value) : [],
  )
}

/** Runs the kit that fits `part`. */
export async function checkPart(part: Part, options?: KitOptions): Promise<KitReport> {
  return { ...(await runKitOf(part, options)), name: part.name }
}

function runKitOf(part: Part, options?: KitOptions): KitReport | Promise<KitReport> {
  switch (part?.kind) {
    case 'scheme':
      return checkScheme(part.value, options)
    case 'eviction':
      return checkEvictionPolicy(part.value, options)
    case 'store':
      return checkSwapStoreAsync(part.value, options)
    case 'scheduling':
      return checkSchedulingPolicy(part.value, options)
    default:
      throw new ConformanceError('NOT_A_PART', `checkPart takes a part from partsOf, not ${show(part)}`)
  }
}

/** Looks inside plain objects: a CommonJS module's exports come as a default export, and may hold a table. */
function unpack([exportName, value]: Export, depth: number): Export[] {
  const isPlain =
    typeof value === 'object' && value !== null && String(value.constructor?.name ?? 'Object') === 'Object'
  if (depth === 0 || !isPlain || hasMethod(value, 'create') || isLike('store', value)) return [[exportName, value]]
  const prefix = exportName === 'default' ? '' : `${exportName}.`
  return Object.entries(value).flatMap(([key, inner]) => unpack([prefix + key, inner], depth - 1))
}

function isMeantAsPart([exportName, value]: Export): boolean {
  if (hasMethod(value, 'create')) return true
  return (
    typeof value === 'function' &&
    (exportName === 'default' || STORE_NAME.test(exportName) || STORE_NAME.test(value.name))
  )
}

function identifyOrExplain(exportName: string, value: unknown): PartKind | undefined {
  try {
    return identify(value)
  } catch (error) {
    const message = `The export ${show(exportName)} looks like a part, but making one threw ${show(error)}`
    throw new ConformanceError('NOT_A_PART', message, {}, { cause: error })
  }
}

/** Throws what the part throws, if it cannot be made in any way. */
function identify(value: unknown): PartKind | undefined {
  if (hasMethod(value, 'create')) return identifyCreator(value as { create(...values: unknown[]): unknown })
  // An open store is not a part, but its kit says what to export instead.
  if (typeof value !== 'function') return isLike('store', value) ? 'store' : undefined
  const made = value({ size: PROBE_BYTES })
  if (!isPromise(made) && !isLike('store', made)) return undefined
  closeQuietly(made)
  return 'store'
}

function identifyCreator(value: { align?: unknown; create(...values: unknown[]): unknown }): PartKind | undefined {
  if (typeof value.align === 'number') return 'scheme'
  const errors: unknown[] = []
  for (const [kind, makeArguments] of PROBES) {
    try {
      if (isLike(kind, value.create(...makeArguments()))) return kind
    } catch (error) {
      errors.push(error)
    }
  }
  if (errors.length === PROBES.length) throw errors[0]
  return undefined
}

/** Whether `instance` has at least half of the methods of its kind. */
function isLike(kind: PartKind, instance: unknown): boolean {
  const { methods } = SHAPES[kind]
  return 2 * methods.filter((name) => hasMethod(instance, name)).length >= methods.length
}

function partOf(kind: PartKind, exportName: string, value: unknown): Part {
  const { name } = value as { name?: unknown }
  return { kind, value, exportName, name: typeof name === 'string' && name !== '' ? name : exportName } as Part
}

function probeRegion(): Region {
  const memory = new FlatMemory(new ArrayBuffer(PROBE_BYTES))
  return {
    memory,
    start: 0,
    end: PROBE_BYTES,
    pageSize: 1,
    acquire: (address, bytes) => address + bytes <= PROBE_BYTES,
  }
}
