import { execFile } from 'node:child_process'
import { basename } from 'node:path'
import { CompileError } from './errors.ts'

export type Environment = Record<string, string | undefined>

/** Where a tool runs. */
export interface Surroundings {
  cwd: string
  env: Environment
}

/** Runs the compiler or the linker, and gives what it printed. If it fails, `failure` is the error's message. */
export function runTool(tool: string, args: string[], { cwd, env }: Surroundings, failure: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = execFile(tool, args, { cwd, env, maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (error === null) return resolve(stdout + stderr)
      const cause = error.signal ?? (typeof error.code === 'string' ? error.code : undefined)
      reject(new CompileError('FAILED', cause ? `${failure}: ${basename(tool)} gave ${cause}` : failure, stderr))
    })
    child.stdin?.end()
  })
}
