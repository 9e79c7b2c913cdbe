import { readFileSync, statSync } from 'node:fs'
import { MAX_MODULE_BYTES } from '@mem/wasm'
import { compile } from '@mem/wasm/cc'
import { UsageError } from '../errors.ts'
import { diagnose } from '../output/streams.ts'

const COMPILED = /\.(c|cc|cpp|cxx|C|o|a)$/

/** The module that the files name, or that they compile to. */
export async function moduleOf(files: string[], flags: string[]): Promise<Uint8Array> {
  const stray = files.slice(1).find((file) => !COMPILED.test(file) || !COMPILED.test(files[0]))
  if (stray !== undefined) {
    throw new UsageError(`${stray}: give C files, or one module. The program's own arguments go after --`)
  }
  if (!COMPILED.test(files[0])) return readModule(files[0], flags)
  if (flags.includes('-c')) throw new UsageError('-c is for mem cc: an object file cannot be run')
  const { bytes, warnings } = await compile(files, { flags })
  // Standard error is the program's, so warnings are shown when asked for. The linker's foretell a trap.
  if (flags.some((flag) => /^-W(?!l,|no-)/.test(flag)) || warnings.includes('wasm-ld')) diagnose(warnings)
  return bytes
}

function readModule(path: string, flags: string[]): Uint8Array {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isFile()) throw new UsageError(`${path}: ${stats ? 'not a file' : 'no such file'}`)
  if (flags.length > 0) {
    throw new UsageError(`${flags[0]}: a module takes no compiler flags. The program's own arguments go after --`)
  }
  if (stats.size > MAX_MODULE_BYTES) {
    throw new UsageError(`${path}: a module has at most ${MAX_MODULE_BYTES} bytes, and this has ${stats.size}`)
  }
  return readFileSync(path)
}
