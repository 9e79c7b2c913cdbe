/**
 * A view is a memory and an address. Its fields are accessors on its prototype, and behind that lies a proxy, which
 * only a name that is no field ever reaches:
 *
 *   view ──▶ prototype: x, y, … ──▶ proxy: throws
 *
 * No code is generated. V8 inlines the accessors with their offsets, and then need not allocate the view.
 */
import type { Layout } from './layout.ts'
import type { StructMemory } from './scalars.ts'

/** No field can have these names, since a field's is a C identifier. */
export interface View {
  readonly $memory: StructMemory
  readonly $address: number
}

/** Serves, or refuses, the names that a view's prototype lacks. */
export interface Fallback {
  get(view: View, name: string): unknown
  set(view: View, name: string, value: unknown): void
}

export type ViewClass = new (memory: StructMemory, address: number) => View

/** `await` and `console.log` look for these on any object. */
const PROBES = ['then', 'href']

export function defineView(read: Layout['read'], members: PropertyDescriptorMap, fallback: Fallback): ViewClass {
  class StructView implements View {
    constructor(
      readonly $memory: StructMemory,
      readonly $address: number,
    ) {}

    toJSON(): unknown {
      return read(this.$memory, this.$address)
    }

    [Symbol.for('nodejs.util.inspect.custom')](): unknown {
      return read(this.$memory, this.$address)
    }
  }
  const handler: ProxyHandler<object> = {
    get(target, name, view) {
      const isField = typeof name === 'string' && !(name in target) && !PROBES.includes(name)
      return isField ? fallback.get(view, name) : Reflect.get(target, name, view)
    },
    set(_, name, value, view) {
      fallback.set(view, String(name), value)
      return true
    },
  }
  // These two stop the constructor's assignments short of the proxy.
  const own = { $memory: { writable: true }, $address: { writable: true } }
  Object.defineProperties(StructView.prototype, { ...own, ...members })
  Object.setPrototypeOf(StructView.prototype, new Proxy({}, handler))
  return StructView
}
