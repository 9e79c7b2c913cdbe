import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { compile } from '../../src/cc.ts'
import { loadProgram } from '../../src/index.ts'

export const here = fileURLToPath(new URL('.', import.meta.url))

export async function compileFile(name, flags = []) {
  return (await compile([name], { cwd: here, flags })).bytes
}

/** The `file:line` of the line that ends with this comment. */
export function placeOf(name, comment) {
  const lines = readFileSync(here + name, 'utf8').split('\n')
  return `${name}:${lines.findIndex((line) => line.endsWith(`/* ${comment} */`)) + 1}`
}

/** How a run ends, and what it prints. */
export function outcomeOf(bytes, options = {}) {
  let output = ''
  const stdout = (text) => {
    output += Buffer.from(text).toString()
  }
  const program = loadProgram(bytes, { stdout, stderr() {}, ...options })
  try {
    return { status: program.run(), output, switches: program.machine.stats().switches }
  } catch (error) {
    return { status: error.status, output, error }
  } finally {
    program.close()
  }
}
