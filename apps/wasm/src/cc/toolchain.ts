/** Finds a clang that can build for WASI, with its linker, its builtins and wasi-libc. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { basename, delimiter, dirname, join, resolve } from 'node:path'
import { attempt, Cache } from './cache.ts'
import { CompileError } from './errors.ts'
import { installAdvice } from './install-advice.ts'
import { type Environment, runTool } from './tool.ts'

export interface Toolchain {
  /** clang's major version. */
  version: number
  clang: string
  linker: string
  builtins: string
  /** `wasm32-wasip1`, or its older name `wasm32-wasi`, as the C library has it. */
  target: string
  /** The folders of the C library's headers and archives. */
  headers: string
  libraries: string
  /** The folders of libc++, where it is installed. */
  cxx?: { headers: string; libraries: string }
}

const OLDEST_VERSION = 14
const TARGETS = ['wasm32-wasip1', 'wasm32-wasi']
const PREFIXES = ['/usr', '/usr/local', '/opt/homebrew']
const EXE = process.platform === 'win32' ? '.exe' : ''

/**
 * The compiler that `MEM_CC` names, or that of the wasi-sdk at `WASI_SDK_PATH`; or else the newest complete one on the
 * `PATH`. `WASI_SYSROOT` says where wasi-libc is, if not in a usual place. Throws a `CompileError` if there is none.
 *
 * ```js
 * const { clang, version } = await findToolchain()
 * ```
 */
export async function findToolchain(env: Environment = process.env): Promise<Toolchain> {
  const cache = new Cache(env)
  const results = await Promise.all(compilers(env).map((clang) => examine(clang, env, cache)))
  const [newest] = results.filter((result) => typeof result !== 'string').sort((a, b) => b.version - a.version)
  if (newest) return newest
  const problems = results.length > 0 ? results.join('; ') : 'there is no clang on the PATH'
  throw new CompileError('NO_TOOLCHAIN', `compiling C needs clang and wasi-libc, but ${problems}.\n${installAdvice()}`)
}

/** Changes whenever one of the toolchain's parts is replaced. */
export function toolchainStamp({ clang, linker, builtins, libraries, target }: Toolchain): unknown {
  return [target, ...[clang, linker, builtins, join(libraries, 'libc.a')].map(fileStamp)]
}

function fileStamp(path: string): unknown {
  const { size, mtimeMs } = statSync(path)
  return [path, realpathSync(path), size, mtimeMs]
}

const searchPath = (env: Environment) => (env.PATH ?? env.Path ?? '').split(delimiter).filter(Boolean)
const onPath = (name: string, env: Environment) => searchPath(env).map((folder) => resolve(folder, name + EXE))

function compilers(env: Environment): string[] {
  const { MEM_CC: named, WASI_SDK_PATH: sdk } = env
  if (named) return [(basename(named) === named && onPath(named, env).find(existsSync)) || resolve(named)]
  if (sdk) return [resolve(sdk, 'bin', `clang${EXE}`)]
  const found = searchPath(env).flatMap((folder) =>
    (attempt(() => readdirSync(folder)) ?? [])
      .filter((name) => /^clang(-\d+)?(\.exe)?$/.test(name))
      .map((name) => resolve(folder, name)),
  )
  const real = found.map((path) => attempt(() => realpathSync(path)))
  return found.filter((_, index) => real[index] && real.indexOf(real[index]) === index)
}

/** The toolchain of this compiler, or what it lacks. */
async function examine(clang: string, env: Environment, cache: Cache): Promise<Toolchain | string> {
  if (!existsSync(clang)) return `${clang} does not exist`
  const resources = await resourceFolder(clang, env, cache).catch(() => '')
  const version = Number.parseInt(basename(resources), 10)
  if (Number.isNaN(version)) return `${clang} does not answer as clang does`
  if (version < OLDEST_VERSION) return `${clang} is older than clang ${OLDEST_VERSION}`
  const home = resolve(resources, '../../..')

  const linkers = [join(home, 'bin', `wasm-ld${EXE}`), ...onPath(`wasm-ld-${version}`, env)]
  // A linker with no version in its name goes with a compiler that has none.
  const linker = [...linkers, ...(/\d$/.test(clang) ? [] : onPath('wasm-ld', env))].find(existsSync)
  if (!linker) return `${clang} has no wasm-ld`

  const builtins = [resources, ...PREFIXES.map((prefix) => join(prefix, 'share/wasi-runtimes'))]
    .flatMap((folder) =>
      ['wasip1', 'wasi'].flatMap((system) => [
        join(folder, 'lib', `wasm32-unknown-${system}`, 'libclang_rt.builtins.a'),
        join(folder, 'lib', system, 'libclang_rt.builtins-wasm32.a'),
      ]),
    )
    .find(existsSync)
  if (!builtins) return `${clang} has no builtins for wasm32`

  const libc = findLibc(home, env)
  if (!libc) return env.WASI_SYSROOT ? `there is no wasi-libc in ${env.WASI_SYSROOT}` : 'wasi-libc is not installed'
  return { version, clang, linker, builtins, ...libc, cxx: findLibcxx(home, libc) }
}

async function resourceFolder(clang: string, env: Environment, cache: Cache): Promise<string> {
  const { bytes } = await cache.get(['resources', fileStamp(clang)], async (cwd) => {
    const answer = await runTool(clang, ['-print-resource-dir'], { cwd, env }, 'clang does not run')
    return { bytes: Buffer.from(answer.split('\n')[0].trim()), diagnostics: '', inputs: [] }
  })
  return Buffer.from(bytes).toString()
}

type Libc = Pick<Toolchain, 'target' | 'headers' | 'libraries'>

function findLibc(home: string, env: Environment): Libc | undefined {
  const usual = [home, ...PREFIXES].flatMap((prefix) => [join(prefix, 'share/wasi-sysroot'), prefix])
  for (const root of env.WASI_SYSROOT ? [resolve(env.WASI_SYSROOT)] : [...usual, '/usr/wasm32-wasi']) {
    for (const target of TARGETS) {
      const libraries = join(root, 'lib', target)
      const headers = [join(root, 'include', target), join(root, 'include')].find(holds('wasi/api.h'))
      if (headers && holds('libc.a')(libraries)) return { target, headers, libraries }
    }
  }
  return undefined
}

/** Debian keeps a libc++ with each clang, and a wasi-sdk keeps it with the C library. */
function findLibcxx(home: string, libc: Libc): Toolchain['cxx'] {
  const isOfAnotherClang = (folder: string) => /\/llvm-\d+\//.test(folder) && !folder.startsWith(`${home}/`)
  const headers = [join(home, 'include', libc.target), libc.headers, dirname(libc.headers)]
    .flatMap((folder) => [join(folder, 'c++/v1'), join(folder, 'noeh/c++/v1')])
    .find(holds('vector'))
  const libraries = [join(home, 'lib', libc.target), libc.libraries, join(libc.libraries, 'noeh')].find(
    holds('libc++.a'),
  )
  return headers && libraries && !isOfAnotherClang(realpathSync(headers)) ? { headers, libraries } : undefined
}

const holds = (file: string) => (folder: string) => existsSync(join(folder, file))
