/** `npm run examples`: builds each module in examples/ again, by the command at the top of its source. It needs clang. */
import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build, install, root } from './workspace.mjs'

install()
build('@mem/cli')

for (const name of readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.c'))) {
  const [, command] = /^ \* +mem (cc .* -o \S+\.wasm)$/m.exec(readFileSync(join(root, 'examples', name), 'utf8')) ?? []
  if (command === undefined) continue
  console.log(`mem ${command}`)
  const args = ['apps/cli/dist/mem.js', ...command.split(' ')]
  const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}
