/** Sorts a C compiler's command line. */
import { CompileError } from './errors.ts'

export interface Flags {
  compiler: string[]
  /** As wasm-ld takes them. */
  linker: string[]
  /** The folders that `-I` and its kin add. */
  includeFolders: string[]
  /** `-c`: stop before linking. */
  objectOnly: boolean
  /** `-mexec-model=reactor`: a library, with no `main`. */
  reactor: boolean
}

const INCLUDE = /^(?:-I|-iquote|-isystem|-idirafter)(.*)/s
/** Those whose value may be the next word. */
const TAKES_VALUE = /^-([DUILlxuz]|include|imacros|iquote|isystem|idirafter|Xlinker|Xclang|Xpreprocessor|mllvm)$/
/** What a native build asks for, and is here always so, or means nothing. */
const IGNORED = /^-(pthreads?|l(pthread|m|rt|dl|c)|static|rdynamic|pipe|(no-)?pie|f(PI[CE]|pi[ce])|m(arch|tune)=.*)$/
const UNSUPPORTED = /^(-([ES]|o.*|M.*|shared|fsyntax-only|emit-llvm|flto.*|fopenmp|m64|target)|--target=.*|@.*)$/

/**
 * Parts a compiler's command line into its files and its flags.
 *
 * ```js
 * separateFlags(['-I', 'include', 'main.c', '-lm']) // { files: ['main.c'], flags: ['-I', 'include', '-lm'] }
 * ```
 */
export function separateFlags(words: readonly string[]): { files: string[]; flags: string[] } {
  const groups = group(words)
  const isFlag = ([first]: string[]) => first.startsWith('-')
  return { files: groups.filter((words) => !isFlag(words)).flat(), flags: groups.filter(isFlag).flat() }
}

export function sortFlags(all: readonly string[]): Flags {
  const flags: Flags = { compiler: [], linker: [], includeFolders: [], objectOnly: false, reactor: false }
  for (const words of group(flagsOnly(all))) {
    const [name, value] = words
    const joined = words.join('')
    if (UNSUPPORTED.test(name)) throw new CompileError('INVALID_INPUT', `the compiler flag ${name} is not supported`)
    if (IGNORED.test(joined)) continue
    if (name === '-c') flags.objectOnly = true
    else if (name.startsWith('-mexec-model=')) flags.reactor = name.endsWith('=reactor')
    else if (name === '-Xlinker') flags.linker.push(value)
    else if (name.startsWith('-Wl,')) flags.linker.push(...name.split(',').slice(1))
    else if (/^-[lL]/.test(name)) flags.linker.push(joined)
    else if (/^-[suz]$/.test(name)) flags.linker.push(...words)
    else flags.compiler.push(...words)
    const folder = INCLUDE.exec(joined)?.[1]
    if (folder) flags.includeFolders.push(folder)
  }
  return flags
}

function flagsOnly(words: readonly string[]): string[] {
  const { files, flags } = separateFlags(words)
  if (files.length > 0) throw new CompileError('INVALID_INPUT', `${files[0]} is not a compiler flag`)
  return flags
}

/** Each word alone, or with its value. */
function group(words: readonly string[]): string[][] {
  const groups: string[][] = []
  for (let index = 0; index < words.length; index++) {
    const word = words[index]
    if (!TAKES_VALUE.test(word)) groups.push([word])
    else if (++index < words.length) groups.push([word, words[index]])
    else throw new CompileError('INVALID_INPUT', `the compiler flag ${word} needs a value`)
  }
  return groups
}
