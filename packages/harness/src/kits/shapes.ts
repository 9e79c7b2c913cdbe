/** What each kind of part looks like. All is told by shape, as a part may come with its own copy of the packages. */
import type { SwapStore } from '@mem/pager'
import { ConformanceError, type PartKind } from './errors.ts'
import { show } from './trial.ts'

interface Shape {
  noun: string
  /** What the lines of a trial call the part. */
  variable: string
  /** What such a part is, for someone who gave something else. */
  form: string
  /** The methods that each instance of it has. */
  methods: string[]
}

export const SHAPES: Record<PartKind, Shape> = {
  scheme: {
    noun: 'heap scheme',
    variable: 'scheme',
    form: '{ name, align, create(region, align) }',
    methods: ['allocate', 'deallocate', 'sizeOf', 'blocks'],
  },
  eviction: {
    noun: 'eviction policy',
    variable: 'policy',
    form: '{ name, create(frames, referenced) }',
    methods: ['load', 'victim', 'remove'],
  },
  store: {
    noun: 'swap store',
    variable: 'open',
    form: 'a function ({ size }) that makes a new store',
    methods: ['read', 'write', 'close'],
  },
  scheduling: {
    noun: 'scheduling policy',
    variable: 'policy',
    form: '{ name, create({ quantum, random }) }',
    methods: ['add', 'next'],
  },
}

export function hasMethod(value: unknown, name: string): boolean {
  return typeof (value as Record<string, unknown> | undefined)?.[name] === 'function'
}

export function isPromise(value: unknown): boolean {
  return hasMethod(value, 'then')
}

/** Throws unless `part` looks right from the outside. */
export function demandPart(kind: PartKind, part: unknown): void {
  const fits = kind === 'store' ? typeof part === 'function' : hasMethod(part, 'create')
  if (!fits) throw notAPart(kind, `expected ${SHAPES[kind].form}, and got ${show(part)}`)
}

/** Throws unless `instance`, which a part has made, has the methods of its kind. */
export function demandMethods<T>(kind: PartKind, instance: unknown): T {
  const missing = SHAPES[kind].methods.filter((name) => !hasMethod(instance, name))
  if (missing.length === 0) return instance as T
  closeQuietly(instance)
  throw notAPart(
    kind,
    `what it makes is ${show(instance)}, which lacks ${missing.map((name) => `${name}()`).join(', ')}`,
  )
}

export function notAPart(kind: PartKind, reason: string): ConformanceError {
  return new ConformanceError('NOT_A_PART', `This is no ${SHAPES[kind].noun}: ${reason}.`, { kind })
}

/** Closes a store, or the promise of one, where a failure to do so is not what is being reported. */
export function closeQuietly(store: unknown): void {
  const close = async (): Promise<void> => ((isPromise(store) ? await store : store) as SwapStore).close()
  close().catch(() => {})
}
