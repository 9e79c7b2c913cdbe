import type { SwapStore } from '@mem/pager'
import { checkOptions, checkWhole } from '../arguments.ts'
import { PERIOD } from './bytes.ts'
import { drawSteps, KIT_OPTIONS, type Kit, type KitOptions, type KitReport, runKit, runKitAsync } from './kit.ts'
import type { Random } from './random.ts'
import { closeQuietly, demandMethods, demandPart, isPromise, notAPart } from './shapes.ts'
import type { Plan } from './shrink.ts'
import { RULES, StoreSession, type StoreStep } from './store-session.ts'
import type { Trial } from './trial.ts'

/** Makes a new, empty store, as `fileSwap` does. */
export type StoreFactory<Store = SwapStore | Promise<SwapStore>> = (options: { size: number }) => Store

export interface StoreKitOptions extends KitOptions {
  /** The size to ask for: 4 MiB by default. Give a sparse store 8 GiB, to try positions past 2^31 and 2^32. */
  size?: number
}

const DEFAULT_STORE_SIZE = 4 * 2 ** 20

const PAGE = 4096
const LONGEST_TRANSFER = 64 * PAGE

/**
 * Writes ranges to stores that `open` makes, over each other too, reads them back, and closes each store. Throws a
 * `ConformanceError` at the first rule that a store breaks.
 */
export function checkSwapStore(open: StoreFactory<SwapStore>, options?: StoreKitOptions): KitReport {
  const [size, others] = splitOptions(options)
  const start = (trial: Trial): StoreSession => {
    const store: unknown = trial.call(`const store = open({ size: ${size} })`, () => open({ size }))
    if (!isPromise(store)) return new StoreSession(trial, demandMethods('store', store))
    closeQuietly(store)
    throw notAPart('store', 'it returns a promise, so check it with checkSwapStoreAsync')
  }
  return runKit(storeKit(open, size, start), others)
}

/** `checkSwapStore` for a function that may return a promise of its store, as `opfsSwap` does. */
export async function checkSwapStoreAsync(open: StoreFactory, options?: StoreKitOptions): Promise<KitReport> {
  const [size, others] = splitOptions(options)
  const start = async (trial: Trial): Promise<StoreSession> => {
    const code = `const store = await open({ size: ${size} })`
    const store = await (async () => open({ size }))().catch((error) => Promise.reject(trial.blame(code, error)))
    trial.note(code)
    return new StoreSession(trial, demandMethods('store', store))
  }
  return runKitAsync(storeKit(open, size, start), others)
}

function storeKit(open: StoreFactory, size: number, start: Kit<StoreStep>['start']): Kit<StoreStep> {
  demandPart('store', open)
  return { kind: 'store', name: open.name, rules: RULES, draw: (random, count) => draw(random, count, size), start }
}

function splitOptions(options: StoreKitOptions = {}): [size: number, others: KitOptions] {
  checkOptions(options, { ...KIT_OPTIONS, size: 'number' })
  const { size = DEFAULT_STORE_SIZE, ...others } = options
  checkWhole('size', size, 1)
  return [size, others]
}

function draw(random: Random, count: number, size: number): Plan<StoreStep> {
  // Writes gather at a few places, so that they meet: the ends, and the powers of two at which chunks and integers end.
  const power = (): number => 2 ** random.below(Math.ceil(Math.log2(size)))
  const places = [0, size, power(), random.below(size), ...[2 ** 31, 2 ** 32].filter((edge) => edge < size)]
  const unit = random.pick([1, 512, PAGE])
  const rounded = (bytes: number): number => Math.max(0, Math.round(bytes / unit) * unit)
  const position = (): number => rounded(random.pick(places) + random.pick([-1, 1]) * random.spread(4 * PAGE))
  const length = (): number => rounded(random.spread(random.below(16) === 0 ? LONGEST_TRANSFER : 4 * PAGE)) || unit
  const written: number[][] = []
  const write = (): number[] => {
    written.push([position(), length()])
    return [...written[written.length - 1], random.below(PERIOD), random.pick([0, 8])]
  }
  const read = (): number[] => {
    const [from, bytes] = written.length > 0 ? random.pick(written) : [0, 0]
    return [from + random.pick([0, rounded(random.below(bytes))]), random.pick([bytes, length()]), random.pick([0, 8])]
  }
  // A step here moves thousands of bytes, perhaps to a disk, so there are fewer of them.
  const steps = drawSteps(random, Math.ceil(count / 4), { write: [1, write], read: [1, read] })
  const readBack = written.map((range) => ({ name: 'read' as const, values: [...range, 0] }))
  return { setup: [], steps: [...steps, ...readBack, { name: 'close', values: [] }] }
}
