import { parse } from 'node:path'
import { compile } from '@mem/wasm/cc'
import type { Command } from 'commander'
import { examples } from '../help.ts'
import { diagnose } from '../output/streams.ts'
import { filesAndFlags } from '../run/command-line.ts'
import { checkOutputs, writeOutput } from '../run/output-file.ts'

export function registerCc(program: Command): void {
  const command = program
    .command('cc')
    .summary('compile C for mem run')
    .description("Compile C files into a module whose malloc is the machine's. It takes clang's flags, and -c.")
    .usage('<file...> [compiler flags] [-o file]')
    .argument('[file...]', 'C or C++ sources, object files and archives')
    .allowUnknownOption()
    .option('-o, --output <file>', "the module (default: the first file's name, with .wasm)")
    .addHelpText(
      'after',
      examples(
        ['mem cc main.c list.c -o app.wasm', 'then: mem run app.wasm'],
        ['mem cc -O2 -DNDEBUG -Iinclude app.c', 'optimised, into app.wasm'],
      ),
    )
  command.action((_, { output }) => cc(command, output))
}

async function cc(command: Command, output: string | undefined): Promise<void> {
  const { files, flags } = filesAndFlags(command)
  const path = output ?? `${parse(files[0]).name}${flags.includes('-c') ? '.o' : '.wasm'}`
  checkOutputs([path], files)
  const { bytes, warnings } = await compile(files, { flags })
  diagnose(warnings)
  writeOutput(path, bytes)
}
