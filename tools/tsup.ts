/** The build that every package shares. */
import type { Options } from 'tsup'
import { optimiseBindings } from './optimise-bindings.ts'

type Plugin = NonNullable<Options['plugins']>[number]

export const keepConstants: Plugin = {
  name: 'keep-constants',
  renderChunk: (code) => ({ code: optimiseBindings(code) }),
}

/** ESM and CJS builds of `entry`, with types. */
export function library(...entry: string[]): Options {
  return {
    entry,
    format: ['esm', 'cjs'],
    target: 'es2022',
    // `tsc` checks the types, so writing them out need not.
    dts: { compilerOptions: { noCheck: true } },
    clean: true,
    // Entries share one copy of each class, so that `instanceof` holds across subpaths.
    splitting: entry.length > 1,
    removeNodeProtocol: false,
    plugins: [keepConstants],
  }
}
