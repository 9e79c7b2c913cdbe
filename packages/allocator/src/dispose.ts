declare global {
  // These merge with TypeScript's own, so that the types need no `esnext.disposable` library.
  interface SymbolConstructor {
    readonly dispose: unique symbol
  }
  interface Disposable {
    [Symbol.dispose](): void
  }
}

/** The key that `using` looks for. Where the engine lacks it, compilers look under the registered symbol. */
export const DISPOSE: typeof Symbol.dispose = (Symbol.dispose ?? Symbol.for('Symbol.dispose')) as typeof Symbol.dispose

/** What `using` takes. Naming it here brings the declarations above into the published types. */
export type Scoped = Disposable
