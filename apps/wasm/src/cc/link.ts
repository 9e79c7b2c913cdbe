/**
 * Links a program. Its own functions come first in the module, then the runtime's, of which the first is exported as
 * `__mem_runtime`, and then the C library's. So a function's index says whose it is.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join, resolve, sep } from 'node:path'
import { SECTION } from '../binary/module.ts'
import { Writer } from '../binary/writer.ts'
import { VARIABLES_SECTION } from '../debug/variables.ts'
import { ABI_SECTION, ABI_VERSION } from '../libc/abi.ts'
import { THREADS } from '../threads/abi.ts'
import { type Build, EMULATION_LIBRARIES } from './build.ts'
import { digest, type Product } from './cache.ts'
import { CompileError } from './errors.ts'
import type { Flags } from './flags.ts'
import { isCxx } from './object.ts'
import { runTool } from './tool.ts'

/** An object file or an archive, and the name that messages call it by. */
export interface Input {
  name: string
  bytes: Uint8Array
}

/**
 * Nothing lies in the first 64 KiB, so that an access through NULL faults. The machine gives each thread a stack, by
 * setting `__stack_pointer`, so the one that the linker lays out is a token.
 */
const LAYOUT = ['--global-base=65536', '-z', 'stack-size=16', '--export=__stack_pointer']
/** What a thread switch has to change. */
const PER_THREAD = ['--export-if-defined=__tls_base', '--export-if-defined=errno']
/** From this version on, the linker puts the stack first unless it is told not to. */
const STACK_FIRST_SINCE = 22
/** wasi-libc prints and scans a long double only with a library that slows every other number. */
const LONG_DOUBLE_FORMAT = /%[-+ #\d.*]{0,12}L[aefgAEFG]/

export function link(own: Input[], runtime: Input[], flags: Flags, build: Build): Promise<Product> {
  const { toolchain, cwd } = build
  const inputs = [...own, ...runtime]
  const options = [
    ...LAYOUT,
    ...PER_THREAD,
    '--wrap=sysconf',
    '--wrap=__secs_to_zone',
    ...(toolchain.version >= STACK_FIRST_SINCE ? ['--no-stack-first'] : []),
    ...(flags.reactor ? ['--entry=_initialize'] : []),
  ]
  const libraries = systemLibraries(own, flags, build)
  const contents = inputs.map(({ name, bytes }) => [name, digest(bytes)])

  return build.cache.get(['link', build.stamp, cwd, options, flags.linker, libraries, contents], async (scratch) => {
    const paths = inputs.map(({ name, bytes }, index) => {
      const path = join(scratch, String(index), basename(name))
      mkdirSync(join(path, '..'))
      writeFileSync(path, bytes)
      return path
    })
    const [output, map] = ['program.wasm', 'program.map'].map((name) => join(scratch, name))
    const args = [...options, ...paths.slice(0, own.length), ...flags.linker, ...paths.slice(own.length), ...libraries]
    const withOwnNames = (text: string) =>
      paths.reduce((text, path, index) => text.replaceAll(path, () => inputs[index].name), text)
    const diagnostics = await runTool(
      toolchain.linker,
      [`--Map=${map}`, ...args, '-o', output],
      build,
      'cannot link the program',
    ).catch(({ code, message, diagnostics }: CompileError) => {
      throw new CompileError(code, message, withOwnNames(diagnostics))
    })
    const module = readFileSync(output)
    const variables = module.includes(THREADS) && existsSync(map) ? variablesIn(readFileSync(map, 'utf8')) : ''
    const bytes = Buffer.concat([
      module,
      customSection(ABI_SECTION, Uint8Array.of(ABI_VERSION)),
      ...(variables === '' ? [] : [customSection(VARIABLES_SECTION, Buffer.from(variables))]),
    ])
    return { bytes, diagnostics: withOwnNames(diagnostics), inputs: namedFiles(flags.linker, cwd) }
  })
}

function systemLibraries(own: Input[], { reactor }: Flags, { toolchain }: Build): string[] {
  const { cxx, libraries, builtins } = toolchain
  const printsLongDouble = own.some(({ bytes }) => LONG_DOUBLE_FORMAT.test(Buffer.from(bytes).toString('latin1')))
  const optional = [...EMULATION_LIBRARIES, ...(printsLongDouble ? ['libc-printscan-long-double.a'] : [])]
  // With an older crt1-command.o the linker would wrap every export in calls of the constructors and destructors.
  const starts = (reactor ? ['crt1-reactor.o'] : ['crt1.o', 'crt1-command.o']).map((name) => join(libraries, name))
  const mayBeCxx = own.some(({ name }) => isCxx(name) || !name.endsWith('.c'))
  return [
    starts.find(existsSync) ?? starts[0],
    ...(cxx && mayBeCxx ? ['libc++.a', 'libc++abi.a'].map((name) => join(cxx.libraries, name)) : []),
    ...optional.map((name) => join(libraries, name)).filter(existsSync),
    join(libraries, 'libc.a'),
    builtins,
    `-L${libraries}`,
  ]
}

/** Every file that the linker's flags may mean. */
function namedFiles(flags: string[], cwd: string): string[] {
  const values = (prefix: string) => flags.filter((flag) => flag.startsWith(prefix)).map((flag) => flag.slice(2))
  const archives = values('-l').map((name) => (name.startsWith(':') ? name.slice(1) : `lib${name}.a`))
  const searched = values('-L').flatMap((folder) => archives.map((name) => folder + sep + name))
  return [...searched, ...flags.map((flag) => flag.replace(/^(@|-[^=]*=)/, ''))].map((path) => resolve(cwd, path))
}

/** From the linker's map, where a variable's line has an address, an offset in the file, a size and a plain name. */
function variablesIn(map: string): string {
  const lines = [...map.matchAll(/^ *([\da-f]+) +[\da-f]+ +([\da-f]+) {10,}([A-Za-z][\w.]*)$/gm)]
  return lines.map(([, address, size, name]) => `${address} ${size} ${name}\n`).join('')
}

function customSection(name: string, payload: Uint8Array): Uint8Array {
  return new Writer().byte(SECTION.custom).sized(new Writer().name(name).copy(payload).written).written
}
