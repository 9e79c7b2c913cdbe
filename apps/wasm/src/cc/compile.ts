import { readFileSync, statSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { resolve } from 'node:path'
import type { Build } from './build.ts'
import { attempt, Cache, digest, type Product } from './cache.ts'
import { CompileError } from './errors.ts'
import { sortFlags } from './flags.ts'
import { link } from './link.ts'
import { compileObject, isSource } from './object.ts'
import { buildMainAdapter, buildRuntime, folderDigest, runtimeFolder } from './runtime.ts'
import { findToolchain, toolchainStamp } from './toolchain.ts'

export interface CompileOptions {
  /** clang's flags, such as `-O2`, `-DNAME=1`, `-Iinclude` and `-lm`. With `-c`, the result is an object file. */
  flags?: readonly string[]
  /** What paths are relative to. */
  cwd?: string
  /** Where `PATH`, `MEM_CC`, `WASI_SDK_PATH`, `WASI_SYSROOT` and `MEM_CACHE_DIR` are looked up. */
  env?: Record<string, string | undefined>
}

export interface Compiled {
  /** The module. */
  bytes: Uint8Array<ArrayBuffer>
  /** What the compiler and the linker printed. */
  warnings: string
}

/**
 * Compiles C or C++ sources, with any object files and archives, into a module whose `malloc` is the machine's.
 * Only what has changed since an earlier call is compiled again. Throws a `CompileError`.
 *
 * ```js
 * const { bytes } = await compile(['main.c', 'list.c'], { flags: ['-O2'] })
 * ```
 */
export async function compile(files: readonly string[], options: CompileOptions = {}): Promise<Compiled> {
  const { env = process.env } = options
  const cwd = resolve(options.cwd ?? '.')
  const flags = sortFlags(options.flags ?? [])
  checkFiles(files, flags.objectOnly, cwd)
  const toolchain = await findToolchain(env)
  const runtime = runtimeFolder()
  const stamp = digest(JSON.stringify([toolchainStamp(toolchain), folderDigest(runtime)]))
  const build: Build = { toolchain, runtime, stamp, cwd, env, cache: new Cache(env) }

  const objectOf = async (file: string): Promise<Product> =>
    isSource(file) ? compileObject(file, flags, build) : { bytes: readFileSync(resolve(cwd, file)), diagnostics: '' }
  if (flags.objectOnly) return resultOf([await objectOf(files[0])])

  const [objects, ours] = await Promise.all([inParallel(files, objectOf), buildRuntime(build)])
  const own = objects.map(({ bytes }, index) => ({ name: files[index], bytes }))
  const adapter = await buildMainAdapter(own, build)
  if (adapter) ours.push(adapter)
  return resultOf([...objects, await link(own, ours, flags, build)])
}

function checkFiles(files: readonly string[], objectOnly: boolean, cwd: string): void {
  const refuse = (problem: string) => {
    throw new CompileError('INVALID_INPUT', problem)
  }
  if (!Array.isArray(files) || files.length === 0) refuse('there are no files to compile')
  if (objectOnly && (files.length > 1 || !isSource(files[0]))) refuse('-c takes one source file')
  for (const file of files) {
    const stats = attempt(() => statSync(resolve(cwd, file)))
    if (!stats?.isFile()) refuse(`${file}: ${stats ? 'not a file' : 'no such file'}`)
    if (!isSource(file) && !/\.[oa]$/.test(file)) refuse(`${file}: not a C or C++ source, an object file or an archive`)
  }
}

/** The last step's bytes, and the warnings of them all. */
function resultOf(steps: Product[]): Compiled {
  const bytes = new Uint8Array(steps[steps.length - 1].bytes)
  return { bytes, warnings: steps.map(({ diagnostics }) => diagnostics).join('') }
}

/** Maps the items, as many at a time as there are cores. After a failure, no more are started. */
async function inParallel<T, R>(items: readonly T[], map: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = []
  // The loops share this generator, and the first that throws closes it.
  const queue = (function* () {
    yield* items.entries()
  })()
  const work = async () => {
    for (const [index, item] of queue) results[index] = await map(item)
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work))
  return results
}
