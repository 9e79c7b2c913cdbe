/** Checks the options of `createMachine`, and completes them from the preset. */
import { type Scheme, schemes } from '@mem/allocator'
import { type EvictionPolicy, evictionPolicies, type SwapStore } from '@mem/pager'
import { type Operation, type RunOptions, run, schedulingPolicies, ThreadError } from '@mem/threads'
import { describe, refuseOptions } from './errors.ts'
import { ADDRESS_LIMIT, PAGE_SIZE, pageOf } from './pages.ts'
import { type PresetName, presetTable } from './presets/index.ts'
import type { Preset, Refusal } from './presets/preset.ts'

/** `scheduling`, `quantum` and `seed` are the defaults of every run. */
export interface MachineOptions extends Pick<RunOptions, 'scheduling' | 'quantum' | 'seed'> {
  /** `standard` by default. The other options override what it would choose. */
  preset?: PresetName
  /** Physical memory, rounded down to whole pages: a number of bytes, or bytes of your own, whatever they hold. */
  memory?: number | Uint8Array
  /** Bytes of swap, in a file under Node and in memory elsewhere; or a store, which `close` closes. */
  swap?: number | SwapStore
  /** The scheme of the threads' heaps. */
  scheme?: Scheme | keyof typeof schemes
  /** Every block of those heaps is at a multiple of this power of two, up to a page, and of the scheme's own. */
  align?: number
  eviction?: EvictionPolicy | keyof typeof evictionPolicies
}

export interface Choices {
  preset: Preset
  /** Whole pages. */
  memory: number | Uint8Array
  swap: number | SwapStore
  scheme: Scheme
  eviction: EvictionPolicy | undefined
  runOptions: RunOptions
}

const OPTIONS = ['preset', 'memory', 'swap', 'scheme', 'align', 'eviction', 'scheduling', 'quantum', 'seed']

export function choose(options: MachineOptions): Choices {
  if (typeof options !== 'object' || options === null)
    refuseOptions(`options must be an object, not ${describe(options)}`)
  for (const name of Object.keys(options)) {
    if (!OPTIONS.includes(name)) refuseOptions(`there is no option ${describe(name)}: use ${OPTIONS.join(', ')}`)
  }
  const { preset: name = 'standard', scheduling, quantum, seed } = options
  const preset = named('preset', name, presetTable)
  const { memory = preset.memory, scheme = preset.scheme, align = preset.align ?? 1 } = options
  const swap = override(preset, 'swap', options.swap, preset.swap)
  const eviction = override(preset, 'eviction', options.eviction, preset.eviction)
  return {
    preset,
    memory: wholePages(memory),
    swap: swap === undefined ? 0 : isStore(swap) ? swap : size('swap', swap, Number.MAX_SAFE_INTEGER),
    scheme: aligned(part<Scheme>('scheme', scheme, schemes), align),
    eviction: eviction === undefined ? undefined : part('eviction', eviction, evictionPolicies),
    runOptions: checkRunOptions({ scheduling, quantum, seed }),
  }
}

function override<T>(preset: Preset, option: string, given: T | undefined, own: T | Refusal): T | undefined {
  const refusal = (own as Partial<Refusal>).because
  if (refusal === undefined) return given === undefined ? (own as T) : given
  if (given !== undefined) refuseOptions(`the ${preset.name} preset takes no ${option}, because ${refusal}`)
  return undefined
}

function named<T>(option: string, name: unknown, table: Record<string, T>): T {
  if (typeof name === 'string' && Object.hasOwn(table, name)) return table[name]
  return refuseOptions(`${option} must be one of ${Object.keys(table).join(', ')}, not ${describe(name)}`)
}

/** A part, given as itself or by its name. */
function part<T extends { create: unknown }>(option: string, given: T | string, table: Record<string, T>): T {
  return typeof (given as T | null)?.create === 'function' ? (given as T) : named(option, given, table)
}

/** `scheme`, with an alignment of at least `align`. */
function aligned(scheme: Scheme, align: number): Scheme {
  if (!Number.isInteger(align) || align < 1 || align > PAGE_SIZE || (align & (align - 1)) !== 0) {
    refuseOptions(`align must be a power of two from 1 to ${PAGE_SIZE}, not ${describe(align)}`)
  }
  return align > scheme.align ? { name: scheme.name, align, create: scheme.create.bind(scheme) } : scheme
}

function wholePages(memory: number | Uint8Array): number | Uint8Array {
  // By its tag, since `instanceof` fails for an array from another realm.
  const given = Object.prototype.toString.call(memory) === '[object Uint8Array]' ? (memory as Uint8Array) : undefined
  const bytes = pageOf(size('memory', given?.length ?? (memory as number), ADDRESS_LIMIT)) * PAGE_SIZE
  return given && bytes > 0 ? new Uint8Array(given.buffer, given.byteOffset, bytes) : bytes
}

function size(option: string, bytes: number, most: number): number {
  if (Number.isInteger(bytes) && bytes >= 0 && bytes <= most) return bytes
  const whole = `a whole number of bytes from 0 to ${most}`
  const wanted = option === 'swap' ? `a store, or ${whole}` : `${whole}, or a Uint8Array`
  return refuseOptions(`${option} must be ${wanted}, not ${describe(bytes)}`)
}

function isStore(swap: number | SwapStore): swap is SwapStore {
  return typeof (swap as SwapStore | null)?.read === 'function'
}

function* nothing(): Operation<void> {}

/** The scheduler knows best what it takes, so it is given an empty run to say so. */
function checkRunOptions(options: RunOptions): RunOptions {
  const { scheduling, quantum, seed } = options
  if (scheduling !== undefined) part('scheduling', scheduling, schedulingPolicies)
  try {
    if (quantum !== undefined || seed !== undefined) run(nothing, { quantum, seed })
  } catch (error) {
    if (error instanceof ThreadError) refuseOptions(error.message.replace(/^run: /, ''))
    throw error
  }
  return options
}
