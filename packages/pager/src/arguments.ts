/** Checks of options and arguments. `call` names the caller in the message. */
import { PagerError, show } from './errors.ts'
import type { ElementType, TypedArray } from './paged-array.ts'
import type { SwapStore } from './store.ts'

type Kind = 'number' | 'string' | 'boolean' | 'function' | 'object' | 'any'

export function refuse(call: string, problem: string): never {
  throw new PagerError('INVALID_OPTIONS', `${call}: ${problem}`)
}

/** Refuses an option that `kinds` does not list, or that is of another type. An undefined option is no option. */
export function checkOptions(call: string, options: object, kinds: Record<string, Kind>): void {
  const names = (): string => Object.keys(kinds).join(', ')
  if (typeof options !== 'object' || options === null) {
    refuse(call, `the options must be an object { ${names()} }, not ${show(options)}`)
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue
    if (!Object.hasOwn(kinds, name)) refuse(call, `there is no option ${show(name)}; there are ${names()}`)
    const kind = kinds[name]
    if (kind !== 'any' && (typeof value !== kind || value === null)) {
      refuse(call, `${name} must be ${kind === 'object' ? 'an' : 'a'} ${kind}, not ${show(value)}`)
    }
  }
}

export function checkWhole(call: string, name: string, value: number, least: number, most = 2 ** 53 - 1): void {
  if (Number.isInteger(value) && value >= least && value <= most) return
  const range = most === 2 ** 53 - 1 ? `, ${least} or more` : ` from ${least} to ${most}`
  const hint = value < 0 ? ' (<< overflows at 2 GiB: write 2 ** 31)' : ''
  refuse(call, `${name} must be a whole number${range}, not ${show(value)}${hint}`)
}

export function checkChoice(call: string, name: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return
  const problem = `${name} must be one of ${choices.map(show).join(', ')}, not ${show(value)}`
  throw new PagerError(call === 'createPager' ? 'INVALID_OPTIONS' : 'INVALID_ARGUMENT', `${call}: ${problem}`)
}

export function checkStore(call: string, name: string, store: SwapStore): void {
  if (store instanceof Promise) refuse(call, `${name} is a promise: await it`)
  if (![store?.read, store?.write, store?.close].every((method) => typeof method === 'function')) {
    refuse(call, `${name} must be a store with read, write and close, such as memorySwap({ size }), not ${show(store)}`)
  }
  checkWhole(call, `the size of ${name}`, store.size, 0)
}

const ELEMENT_TYPES = /^(Int(8|16|32)|Uint(8|16|32)|Float(32|64)|Big(Int|Uint)64)Array$/

export function checkElementType(call: string, type: ElementType<TypedArray>): void {
  if (typeof type === 'function' && ELEMENT_TYPES.test(type.name)) return
  const kinds = 'Int8Array to BigUint64Array, Float32Array or Float64Array'
  throw new PagerError('INVALID_ARGUMENT', `${call}: the type must be one of ${kinds}, not ${show(type)}`)
}

/** Any other view is taken by its bytes, since `set` would convert its elements one by one. */
export function asBytes(view: ArrayBufferView): Uint8Array {
  if (view instanceof Uint8Array) return view
  if (!ArrayBuffer.isView(view)) throw new TypeError(`read and write take a Uint8Array, not ${show(view)}`)
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
}
