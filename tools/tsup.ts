/** The build that every package shares. */
import type { Options } from 'tsup'

type Plugin = NonNullable<Options['plugins']>[number]

/**
 * esbuild turns each top-level `const` into a `var`, which V8 must load on every use. This turns constants
 * (UPPER_CASE names) and classes back, so that the optimiser folds them into the hot paths.
 */
export const keepConstants: Plugin = {
  name: 'keep-constants',
  renderChunk: (code) => ({ code: code.replace(/^var (?=[A-Z][A-Z\d_]* = |\w+ = class\b)/gm, 'const ') }),
}

/** ESM and CJS builds of `entry`, with types. */
export function library(...entry: string[]): Options {
  return {
    entry,
    format: ['esm', 'cjs'],
    target: 'es2022',
    dts: true,
    clean: true,
    // Entries share one copy of each class, so that `instanceof` holds across subpaths.
    splitting: entry.length > 1,
    removeNodeProtocol: false,
    plugins: [keepConstants],
  }
}
