/** Compiles one of a program's sources. */
import { readFileSync, writeFileSync } from 'node:fs'
import { dirname, extname, join, resolve, sep } from 'node:path'
import { type Build, targetFlags } from './build.ts'
import type { Product } from './cache.ts'
import { CompileError } from './errors.ts'
import type { Flags } from './flags.ts'
import { keepAccesses } from './keep-accesses.ts'
import { runTool } from './tool.ts'

const CXX_EXTENSIONS = ['.cc', '.cpp', '.cxx', '.C']
const INCLUDE_VARIABLES = ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH']

/** Paths stay as they were given, so that errors name them so, and the module holds no folder of this computer. */
const LINES = ['-gline-tables-only', '-fdebug-compilation-dir=.']

/** Whatever the level, a NULL access, a leak and an endless recursion stay in the program. */
const KEEP_BUGS = [
  '-fno-delete-null-pointer-checks',
  '-fno-optimize-sibling-calls',
  ...['aligned_alloc', 'memalign', 'posix_memalign', 'valloc'].map((name) => `-fno-builtin-${name}`),
]

/** With no `-O`, a program behaves as it would unoptimised, and calls on different lines stay apart. */
const DEFAULT_LEVEL = [
  ...['-O1', '-fwrapv', '-fno-strict-aliasing', '-fno-finite-loops'],
  ...['-fsanitize=integer-divide-by-zero', '-fsanitize-minimal-runtime', '-fno-sanitize-recover=all'],
  ...['-mllvm', '-simplifycfg-sink-common=false', '-mllvm', '-simplifycfg-hoist-common=false'],
]

/** What gcc 12 warns of, and a newer clang refuses. */
const OLD_STYLE = [
  'implicit-function-declaration',
  'implicit-int',
  'int-conversion',
  'incompatible-pointer-types',
  'incompatible-function-pointer-types',
  'return-mismatch',
  'return-type',
].map((warning) => `-Wno-error=${warning}`)

const USUAL_HEADERS = ['stdio', 'stdlib', 'string', 'time', 'unistd']

export const isCxx = (file: string): boolean => CXX_EXTENSIONS.includes(extname(file))
export const isSource = (file: string): boolean => extname(file) === '.c' || isCxx(file)

export async function compileObject(source: string, flags: Flags, build: Build): Promise<Product> {
  const plain = await compileOnce(source, flags, build)
  if (!plain.diagnostics.includes('-Wimplicit-function-declaration')) return plain
  // Natively, a call such as `srand(time(0))` works with no declaration. Here, a call of the wrong type traps.
  const compiler = [...flags.compiler, ...USUAL_HEADERS.flatMap((name) => ['-include', `${name}.h`])]
  const declared = await compileOnce(source, { ...flags, compiler }, build).catch(() => plain)
  return { bytes: declared.bytes, diagnostics: plain.diagnostics }
}

function compileOnce(source: string, flags: Flags, build: Build): Promise<Product> {
  const { toolchain, cwd, env } = build
  const hasLevel = flags.compiler.some((flag) => flag.startsWith('-O'))
  const args = [
    ...languageFlags(source, flags, build),
    ...targetFlags(build),
    ...['-include', join(build.runtime, 'include/mem/prelude.h')],
    ...LINES,
    ...[`-fdebug-prefix-map=${build.runtime}=mem`, `-fdebug-prefix-map=${toolchain.headers}=libc`],
    ...KEEP_BUGS,
    ...(hasLevel ? [] : DEFAULT_LEVEL),
    ...flags.compiler,
  ]
  const clang = (...more: string[]) => runTool(toolchain.clang, [...args, ...more], build, `cannot compile ${source}`)
  const key = ['object', build.stamp, cwd, source, args, INCLUDE_VARIABLES.map((name) => env[name])]

  return build.cache.get(key, async (scratch) => {
    const [object, code, rule] = ['out.o', 'out.ll', 'out.d'].map((name) => join(scratch, name))
    const output = hasLevel ? ['-c', '-o', object] : ['-S', '-emit-llvm', '-Xclang', '-disable-llvm-passes', '-o', code]
    const diagnostics = await clang(...output, '-MD', '-MT', 'out', '-MF', rule, source.replace(/^[-@]/, './$&'))
    if (!hasLevel) {
      writeFileSync(code, keepAccesses(readFileSync(code, 'latin1')), 'latin1')
      await clang('-Qunused-arguments', '-c', '-o', object, '-x', 'ir', code)
    }
    const read = [source, ...prerequisites(readFileSync(rule, 'utf8'))].map((path) => resolve(cwd, path))
    return { bytes: readFileSync(object), diagnostics, inputs: [...read, ...shadows(read, flags, build)] }
  })
}

function languageFlags(source: string, flags: Flags, { toolchain }: Build): string[] {
  if (!isCxx(source)) return flags.compiler.includes('-Werror') ? [] : ['-Wno-unknown-warning-option', ...OLD_STYLE]
  if (toolchain.cxx) return ['-fno-exceptions', '-isystem', toolchain.cxx.headers]
  const packages = ['libc++', 'libc++abi'].map((name) => `${name}-${toolchain.version}-dev-wasm32`).join(' ')
  throw new CompileError('NO_TOOLCHAIN', `${source} needs libc++ for wasm32. On Debian: apt-get install ${packages}`)
}

/** The files that a rule for make lists. */
function prerequisites(rule: string): string[] {
  const words = rule.replace(/^out:|\\\r?\n/g, ' ').match(/(?:\\ |[^ \r\n])+/g) ?? []
  return words.map((word) => word.replace(/\\([ #])|\$(\$)/g, '$1$2'))
}

/** Where a new header would be found in place of one that was read. */
function shadows(read: string[], { includeFolders }: Flags, { toolchain, runtime, cwd }: Build): string[] {
  const system = [toolchain.headers, join(runtime, 'include'), toolchain.cxx?.headers ?? toolchain.headers]
  const within = (folder: string) => (path: string) => path.startsWith(folder + sep)
  const own = read.filter((path) => !system.some((folder) => within(folder)(path)))
  const folders = [...new Set([...includeFolders.map((folder) => resolve(cwd, folder)), ...own.map(dirname)])]
  const names = [...folders, ...system].flatMap((folder) =>
    read.filter(within(folder)).map((path) => path.slice(folder.length)),
  )
  return folders.flatMap((folder) => names.map((name) => folder + name))
}
