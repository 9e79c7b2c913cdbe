import { randomUUID } from 'node:crypto'
import { accessSync, constants, openSync, rmSync, statfsSync, unlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { checkOptions, checkWhole } from '../arguments.ts'
import { storeFailure } from '../errors.ts'
import type { SwapStore } from '../store.ts'
import { descriptorStore } from './descriptor.ts'

export interface FileSwapOptions {
  /** The most bytes that the file may grow to. It starts empty. */
  size: number
  /** Its folder: by default the temporary one or, if that is kept in RAM, /var/tmp. */
  directory?: string
}

/** What `statfs` calls tmpfs and ramfs on Linux. */
const IN_RAM = [0x01021994, 0x858458f6]

/**
 * A store in a new file that only this user can read. The file loses its name as soon as it is open, so it goes
 * when the process does, however that ends. On Windows it is removed by `close`.
 */
export function fileSwap(options: FileSwapOptions): SwapStore {
  checkOptions('fileSwap', options, { size: 'number', directory: 'string' })
  const { size, directory = [tmpdir(), '/var/tmp'].find(isWritableDisk) ?? tmpdir() } = options
  checkWhole('fileSwap', 'size', size, 0)
  const path = join(resolve(directory), `mem-${randomUUID()}.swap`)
  let descriptor: number
  try {
    descriptor = openSync(path, 'wx+', 0o600)
  } catch (error) {
    throw storeFailure(`create a swap file in ${directory}`, error)
  }
  const unnamed = process.platform !== 'win32' && tryToUnlink(path)
  return descriptorStore(descriptor, size, unnamed ? undefined : () => rmSync(path, { force: true }))
}

function isWritableDisk(directory: string): boolean {
  try {
    accessSync(directory, constants.W_OK)
    return !IN_RAM.includes(statfsSync(directory).type)
  } catch {
    return false
  }
}

function tryToUnlink(path: string): boolean {
  try {
    unlinkSync(path)
    return true
  } catch {
    return false
  }
}
