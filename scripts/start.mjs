/** `npm start [-- ARGS]`: installs, builds, and runs `mem ARGS`, or a C program that outgrows its memory, in the caller's folder. */
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build, install, root } from './workspace.mjs'

install()
build('@mem/cli')

const command = join(root, 'apps/cli/dist/mem.js')
const example = ['run', join(root, 'examples/sort.wasm'), '--memory', '4M', '--stats']
const args = process.argv.slice(2)
process.chdir(process.env.INIT_CWD ?? '.')
process.argv = [process.execPath, command, ...(args.length > 0 ? args : example)]
await import(pathToFileURL(command).href)
