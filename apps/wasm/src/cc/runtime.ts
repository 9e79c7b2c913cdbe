/**
 * Builds the C runtime, whose sources ship in runtime/. `start.c` is in every program. Each file of `lib/` is a member
 * of an archive, and so is linked only into a program that uses it.
 */
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { archive } from './archive.ts'
import { type Build, targetFlags } from './build.ts'
import { digest } from './cache.ts'
import { CompileError } from './errors.ts'
import type { Input } from './link.ts'
import { signatureOf } from './symbols.ts'
import { runTool } from './tool.ts'

/** From the command's bundle, from this package's build, and from its source. */
const PLACES = ['runtime', '../runtime', '../../runtime']
/** The second is clang's name for a `main` of two parameters. */
const MAIN_SYMBOLS = ['main', '__main_argc_argv']

export function runtimeFolder(): string {
  const here = dirname(fileURLToPath(import.meta.url))
  const folder = PLACES.map((place) => join(here, place)).find((place) => existsSync(join(place, 'include/mem.h')))
  if (folder) return folder
  throw new CompileError('NO_TOOLCHAIN', `the runtime folder of @mem/wasm is not beside ${here}`)
}

/** Changes with any file in the folder. */
export function folderDigest(folder: string): string {
  const entries = readdirSync(folder, { withFileTypes: true }).map((entry) => {
    const path = join(folder, entry.name)
    return `${entry.name} ${entry.isDirectory() ? folderDigest(path) : digest(readFileSync(path))}`
  })
  return digest(entries.sort().join('\n'))
}

export async function buildRuntime(build: Build): Promise<Input[]> {
  const members = readdirSync(join(build.runtime, 'lib')).filter((name) => name.endsWith('.c'))
  const [start, library] = await Promise.all([
    buildPart(['start.c'], ([object]) => object, build),
    buildPart(members.map((name) => join('lib', name)).sort(), archive, build),
  ])
  return [
    { name: 'mem-start.o', bytes: start },
    { name: 'libmem.a', bytes: library },
  ]
}

/** Where a program's `main` is one that only a native linker accepts, such as `void main()`, an object that calls it. */
export async function buildMainAdapter(own: Input[], build: Build): Promise<Input | undefined> {
  for (const name of MAIN_SYMBOLS) {
    const signature = own.map(({ bytes }) => signatureOf(name, bytes)).find(Boolean)
    if (signature === undefined || (signature.parameters === 2 && signature.results === 1)) continue
    const defines = [`-DMAIN="${name}"`, `-DPARAMETERS=${signature.parameters}`, `-DRESULTS=${signature.results}`]
    const bytes = await buildPart(['main-adapter.c'], ([object]) => object, build, defines)
    return { name: 'mem-main.o', bytes }
  }
  return undefined
}

async function buildPart(
  sources: string[],
  pack: (objects: Uint8Array[]) => Uint8Array,
  build: Build,
  defines: string[] = [],
) {
  const flags = ['-O2', '-fno-builtin', '-c', ...defines]
  const { bytes } = await build.cache.get(
    ['runtime', build.stamp, targetFlags(build), flags, sources],
    async (scratch) => {
      const args = [...targetFlags(build), ...flags, ...sources.map((source) => join(build.runtime, source))]
      await runTool(
        build.toolchain.clang,
        args,
        { cwd: scratch, env: { PATH: build.env.PATH } },
        'cannot build the runtime',
      )
      const objects = sources.map((source) => readFileSync(join(scratch, `${basename(source, '.c')}.o`)))
      return { bytes: pack(objects), diagnostics: '', inputs: [] }
    },
  )
  return bytes
}
