/** Makes the instance of an executable, with the imports of a process. */
import { LoadError } from './errors.ts'
import { type Executable, reasonOf } from './executable.ts'
import type { Imports } from './options.ts'
import { PROCESSOR } from './rewrite/additions.ts'

export type Callable = (...args: unknown[]) => unknown

export interface Provider {
  /** One of the module's own imports, or undefined. */
  find(from: string, name: string): unknown
  /** The calls that the rewriter has added. */
  readonly processor: Record<string, unknown>
}

export interface Linked {
  readonly exports: WebAssembly.Exports
  /** The values of the imported globals. */
  readonly globals: unknown[]
}

export function link({ module, compiled, ram }: Executable, { find, processor }: Provider): Linked {
  const resolved: Imports = Object.create(null)
  const globals: unknown[] = []
  const missing: string[] = []
  for (const { module: from, name, kind } of module.imports) {
    if (kind === 'memory') continue
    const value = find(from, name)
    if (value === undefined) missing.push(`${from}.${name}`)
    if (kind === 'global') globals.push(value)
    resolved[from] ??= Object.create(null)
    resolved[from][name] = value
  }
  if (missing.length > 0)
    throw new LoadError('MISSING_IMPORT', `the module imports ${listOf(missing)}, which no one provides`)
  resolved[PROCESSOR] = { ...processor, memory: ram.memory }
  try {
    return { exports: new WebAssembly.Instance(compiled, resolved as WebAssembly.Imports).exports, globals }
  } catch (error) {
    throw error instanceof WebAssembly.LinkError ? new LoadError('MISSING_IMPORT', reasonOf(error)) : error
  }
}

/**
 * A `link` that makes one instance, whose imports pass each call on to the latest process. A module from `mem cc`
 * keeps nothing in its instance, and to make one costs more than a short run.
 */
export function linkOnce(): typeof link {
  const targets: (Callable | undefined)[] = []
  let latest: Provider
  let linked: Linked | undefined

  function relay(lookUp: () => unknown): unknown {
    if (typeof lookUp() !== 'function') return lookUp()
    const at = targets.push(undefined) - 1
    return (...args: unknown[]) => {
      targets[at] ??= lookUp() as Callable
      return targets[at](...args)
    }
  }

  return (executable, provider) => {
    latest = provider
    targets.fill(undefined)
    linked ??= link(executable, {
      find: (from, name) => relay(() => latest.find(from, name)),
      processor: Object.fromEntries(
        Object.keys(provider.processor).map((name) => [name, relay(() => latest.processor[name])]),
      ),
    })
    return linked
  }
}

/** The names come from the module, so they must not find what every object inherits. */
export function member(object: unknown, key: string): unknown {
  if (!object || (key in Object.prototype && !Object.hasOwn(object, key))) return undefined
  return Reflect.get(object, key)
}

function listOf(names: string[]): string {
  const shown = names.slice(0, 8).map((name) => JSON.stringify(name))
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '')
}
