import { Reader } from '../binary/reader.ts'
import { untilDamage } from './fields.ts'

const FUNCTION_NAMES = 1

/** The names in a module's `name` section, by function index. A damaged section gives those before the damage. */
export function functionNames(customSections: ReadonlyMap<string, Uint8Array>): Map<number, string> {
  const names = new Map<number, string>()
  const section = new Reader(customSections.get('name') ?? new Uint8Array())
  untilDamage(() => {
    while (!section.done) {
      const kind = section.byte()
      const part = section.sized()
      if (kind !== FUNCTION_NAMES) continue
      for (let left = part.unsigned(); left > 0; left--) names.set(part.unsigned(), sourceName(part.name()))
    }
  })
  return names
}

/** Clang renames `main`. */
const sourceName = (name: string) => (name === '__original_main' || name === '__main_argc_argv' ? 'main' : name)
