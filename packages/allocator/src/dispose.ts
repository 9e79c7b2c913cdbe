declare global {
  // These merge with TypeScript's own, so that the types need no `esnext.disposable` library.
  interface SymbolConstructor {
    readonly dispose: unique symbol
  }
  interface Disposable {
    [Symbol.dispose](): void
  }
}

/**
 * Lets `using` call `dispose`. The key is looked up for each object, since a polyfill may come after this module.
 * Where there is none, esbuild and Babel look under the registered symbol.
 */
export function scoped<T extends object>(object: T, dispose: () => void): T & Scoped {
  const key = Symbol.dispose ?? Symbol.for('Symbol.dispose')
  return Object.defineProperty(object, key, { value: dispose, writable: true, configurable: true }) as T & Scoped
}

/** What `using` takes. Naming it here brings the declarations above into the published types. */
export type Scoped = Disposable
