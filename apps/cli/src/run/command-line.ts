/** The command line of a command that takes a program: its files, the compiler's flags, and its own arguments. */
import { separateFlags } from '@mem/wasm/cc'
import type { Command } from 'commander'
import { UsageError } from '../errors.ts'
import { keyIn } from '../input/names.ts'
import { RUNNERS } from './start-worker.ts'

/** A compiler's only flag of two hyphens that is in common use. */
const COMPILER_OPTION = /^--std=/

/** Takes off what follows `--`, which the parser of options must not see: `--help` there is the program's. */
export function splitArguments(argv: string[]): [own: string[], programArguments: string[]] {
  const at = RUNNERS.includes(argv[2]) ? argv.indexOf('--') : -1
  return at < 0 ? [argv, []] : [argv.slice(0, at), argv.slice(at + 1)]
}

/** Sorts the words that are none of the command's own options. It must allow unknown ones. */
export function filesAndFlags(command: Command): { files: string[]; flags: string[] } {
  const { files, flags } = separateFlags(command.args)
  const unknown = command.args.find((word) => word.startsWith('--') && !COMPILER_OPTION.test(word))
  if (unknown !== undefined && !flags.includes('-Xlinker')) {
    const name = unknown.split('=')[0]
    const meant = keyIn(Object.fromEntries(command.options.map(({ long }) => [long, long])), name, 'option')
    throw new UsageError(`there is no option named "${name}". Did you mean ${meant}?`)
  }
  if (files.length === 0) throw new UsageError(`name a program: mem ${command.name()} main.c`)
  return { files, flags }
}
