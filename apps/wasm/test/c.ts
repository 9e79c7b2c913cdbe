/** What the tests that compile C share. They skip, with a notice, where there is no compiler. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { compile, findToolchain } from '../src/cc.ts'
import { loadProgram, ProgramError } from '../src/index.ts'

export const toolchain = await findToolchain().catch((error) => {
  console.warn(`Skipping the tests that compile C: ${error.message}`)
})

/** A folder with these files in it, which lasts as long as the test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'mem-c-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content, { mode: 0o700 })
  }
  return folder
}

/** The module of one source, named prog.c. */
export async function compileText(source, flags = []) {
  return (await compile(['prog.c'], { cwd: folderWith({ 'prog.c': source }), flags })).bytes
}

/** Runs a module, and gives its status and output; or the status and message of the error that ended it. */
export function runModule(bytes, options = {}) {
  let output = ''
  const stdout = (text) => {
    output += Buffer.from(text)
  }
  const program = loadProgram(bytes, { stdout, ...options })
  try {
    return { status: program.run(), output, stats: program.machine.stats() }
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error
    return { status: error.status, output, message: error.message }
  } finally {
    program.close()
  }
}

const HEADERS = ['stdio', 'stdlib', 'string', 'stdint', 'unistd', 'assert', 'errno', 'mem']

/** The module of a `main` with these statements, which are numbered from line 1. */
export function compileMain(statements, flags = []) {
  const includes = HEADERS.map((name) => `#include <${name}.h>\n`).join('')
  return compileText(`${includes}int main(void) {\n#line 1\n${statements.join('\n')}\n}`, flags)
}
