/** V8's flags for a program. They hold for the whole process, so the command sets them, and the library does not. */
import { setFlagsFromString } from 'node:v8'

/** From this version of V8 on, branch hints need no flag. */
const V8_WITH_HINTS = 14
/** Later versions need their first compiler's type feedback, and crash if it is switched off once they have started. */
const LAST_V8_WITHOUT_FEEDBACK = 11
/** Optimising all that runs of a module this small takes about a tenth of a second. */
const SMALL_MODULE_BYTES = 128 * 1024
/** In bytes of code run. Rewritten code is longer, so by V8's own budget it would optimise much that is not hot. */
const TIERING_BUDGET = 30_000_000

export function tuneEngine(module: Uint8Array): void {
  const version = Number.parseInt(process.versions.v8, 10)
  if (version < V8_WITH_HINTS) setFlagsFromString('--experimental-wasm-branch-hinting')
  if (version > LAST_V8_WITHOUT_FEEDBACK) return
  // V8 optimises a function only for its next call, so a long loop in `main` would stay at half speed to its end.
  if (sizeWithoutDebugging(module) <= SMALL_MODULE_BYTES) {
    for (const flag of ['--no-liftoff', '--no-wasm-tier-up', '--no-wasm-dynamic-tiering']) setFlagsFromString(flag)
  } else setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET}`)
}

function sizeWithoutDebugging(module: Uint8Array): number {
  // Linkers put DWARF after everything else, and each of its sections opens with its name.
  const debugging = Buffer.from(module.buffer, module.byteOffset, module.length).indexOf('.debug_')
  return debugging < 0 ? module.length : debugging
}
