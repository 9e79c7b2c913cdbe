import { accessSync, closeSync, constants, openSync, statSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { gzipSync } from 'node:zlib'
import { messageOf, UsageError } from '../errors.ts'

/** Refuses outputs that cannot be written, or that would take the place of an input or of one another. */
export function checkOutputs(outputs: string[], inputs: string[]): void {
  const taken = inputs.map(identityOf)
  for (const path of outputs) {
    const stats = writing(path, () => statSync(path, { throwIfNoEntry: false }))
    if (stats?.isDirectory()) throw new UsageError(`cannot write ${path}: it is a folder`)
    writing(path, () => accessSync(stats ? path : dirname(path), constants.W_OK))
    if (stats && !stats.isFile()) continue
    if (taken.includes(identityOf(path)))
      throw new UsageError(`cannot write ${path}: the command names that file twice`)
    taken.push(identityOf(path))
  }
}

function identityOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false, bigint: true })
  return stats ? `${stats.dev} ${stats.ino}` : resolve(path)
}

export function writeOutput(path: string, data: Uint8Array | string): void {
  writing(path, () => writeFileSync(path, data))
}

/** A file that is written a piece at a time, gzipped if its name says so. It is not touched before the first. */
export class TraceFile {
  private descriptor: number | undefined

  constructor(private readonly path: string) {}

  readonly write = (bytes: Uint8Array): void =>
    writing(this.path, () => {
      this.descriptor ??= openSync(this.path, 'w')
      writeFileSync(this.descriptor, this.path.endsWith('.gz') ? gzipSync(bytes, { level: 1 }) : bytes)
    })

  close(): void {
    if (this.descriptor === undefined) this.write(new Uint8Array())
    writing(this.path, () => closeSync(this.descriptor as number))
  }
}

function writing<T>(path: string, action: () => T): T {
  try {
    return action()
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${messageOf(error).replace(/^\w+: |, \w+( '.*')?$/gs, '')}`)
  }
}
