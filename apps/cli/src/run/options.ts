/** The options that `mem run` and `mem explore` share: the program, its machine, and what it sees. */
import { schemes } from '@mem/allocator'
import { presets } from '@mem/machine'
import { evictionPolicies } from '@mem/pager'
import { type Command, InvalidArgumentError } from 'commander'
import { namesIn } from '../help.ts'
import { size } from '../input/values.ts'

export function addProgramOptions(command: Command): Command {
  return command
    .usage('<program...> [options] [compiler flags] [-- arguments]')
    .argument('[program...]', 'C files, or one .wasm')
    .allowUnknownOption()
    .option('--preset <name>', `the machine: ${namesIn(presets)}`, 'posix')
    .option('--memory <size>', "its memory, such as 32M (default: the preset's, 256M on posix)", size)
    .option('--swap <size>', "its swap file, such as 1G (default: the preset's, 4G on posix)", size)
    .option('--policy <name>', `its eviction policy: ${namesIn(evictionPolicies)}, or ./mine.mjs`)
    .option('--scheme <name>', `its heap scheme: ${namesIn(schemes)}, or ./mine.mjs`)
    .option('--env <name=value>', 'give the program a variable; a name alone passes yours on', variable)
    .option('--dir <path>', 'let the program use a folder', (path, earlier: string[] = []) => [...earlier, path])
    .option('--check', 'catch overruns, uses after free and leaks')
}

function variable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, ...rest] = text.split('=')
  if (name === '') throw new InvalidArgumentError('Give NAME=VALUE, or NAME.')
  const value = rest.length > 0 ? rest.join('=') : process.env[name]
  return typeof value === 'string' ? { ...earlier, [name]: value } : earlier
}
