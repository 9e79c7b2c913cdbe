import {
  closeSync,
  constants,
  fdatasyncSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  realpathSync,
} from 'node:fs'
import { dirname } from 'node:path'
import { checkOptions, checkWhole, refuse } from './arguments.ts'
import { PagerError, show, storeFailure } from './errors.ts'
import type { MapOptions, Pager } from './pager.ts'
import { MAX_SPACE, type MappedSpace } from './space.ts'
import type { MappableStore } from './store.ts'
import { descriptorStore } from './stores/descriptor.ts'

export interface MapFileOptions extends MapOptions {
  /** Makes the file if it is missing. One that exists is kept. It implies `writable`. */
  create?: boolean
  /** Grows a writable file that is shorter than this, with zeros. */
  size?: number
}

/** Copies of this package in one thread share the files that are mapped for writing, by device and inode. */
const WRITTEN = Symbol.for('@mem/pager files mapped for writing')

/**
 * Maps a file as a space of the same length, read-only unless `writable` or `create`. No page is read yet. A file
 * can be mapped for writing only once at a time, under whatever name.
 *
 * @example
 * const log = mapFile(pager, 'events.bin', { create: true })
 * const end = log.byteLength
 * log.resize(end + 8)
 * log.setFloat64(end, Date.now(), true)
 * log.flush()
 */
export function mapFile(pager: Pager, path: string | URL, options: MapFileOptions = {}): MappedSpace {
  if (typeof pager?.map !== 'function') {
    throw new PagerError('INVALID_ARGUMENT', `mapFile: the first argument must be a pager, not ${show(pager)}`)
  }
  checkOptions('mapFile', options, { writable: 'boolean', owner: 'number', create: 'boolean', size: 'number' })
  const { create = false, writable = create, owner = 0, size = 0 } = options
  checkWhole('mapFile', 'size', size, 0, MAX_SPACE)
  if (!writable && (create || size > 0)) refuse('mapFile', 'only a writable file can be created or grown')
  const store = openStore(path, writable, create)
  let space: MappedSpace | undefined
  try {
    space = pager.map(store, { writable, owner })
    if (size > space.byteLength) space.resize(size)
    return space
  } catch (error) {
    space?.dispose()
    store.close()
    throw error
  }
}

function openStore(path: string | URL, writable: boolean, create: boolean): MappableStore {
  // Without O_NONBLOCK, opening a named pipe would wait for its other end.
  const { O_RDWR, O_RDONLY, O_CREAT, O_NONBLOCK } = constants
  let descriptor: number | undefined
  try {
    descriptor = openSync(path, (writable ? O_RDWR : O_RDONLY) | (create ? O_CREAT : 0) | O_NONBLOCK)
    const status = fstatSync(descriptor, { bigint: true })
    if (!status.isFile()) throw new PagerError('INVALID_ARGUMENT', `mapFile: ${path} is not a regular file`)
    if (create) flushFolderOf(path)
    if (!writable) return descriptorStore(descriptor, Number(status.size))
    return writableStore(descriptor, Number(status.size), claim(path, `${status.dev}:${status.ino}`))
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor)
    throw error instanceof PagerError ? error : storeFailure(`map ${String(path)}`, error)
  }
}

/** Two spaces would each write back whole pages, over the other's changes. Returns what ends the claim. */
function claim(path: string | URL, file: string): () => void {
  const global = globalThis as { [WRITTEN]?: Set<string> }
  global[WRITTEN] ??= new Set()
  const written = global[WRITTEN]
  if (written.has(file)) {
    throw new PagerError('INVALID_ARGUMENT', `mapFile: ${path} is mapped for writing already. Share that space`)
  }
  written.add(file)
  return () => written.delete(file)
}

function writableStore(descriptor: number, size: number, afterClose: () => void): MappableStore {
  const file = descriptorStore(descriptor, size, afterClose)
  /** A write past the end of a file that was cut short would fill the gap with zeros, and so hide the loss. */
  const checkLength = (): number => {
    const length = fstatSync(descriptor).size
    if (length >= file.size) return length
    const error = new Error(`another program has cut it from ${file.size} bytes to ${length}`)
    throw Object.assign(error, { code: 'ESTALE' })
  }
  return {
    get size() {
      return file.size
    },
    read: file.read,
    close: file.close,
    write(position, from) {
      checkLength()
      return file.write(position, from)
    },
    flush() {
      fdatasyncSync(descriptor)
      checkLength()
    },
    resize(size) {
      const length = checkLength()
      if (length > file.size) throw new Error(`another program has grown it from ${file.size} bytes to ${length}`)
      ftruncateSync(descriptor, size)
      file.size = size
    },
  }
}

/** A new file survives a crash only once its folder is on the disk. Windows has no such call. */
function flushFolderOf(path: string | URL): void {
  if (process.platform === 'win32') return
  let folder: number | undefined
  try {
    folder = openSync(dirname(realpathSync(path)), 'r')
    fsyncSync(folder)
  } catch (error) {
    // Some folders may not be read, and some file systems cannot flush one.
    if (!['EACCES', 'EINVAL', 'ENOTSUP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error
  } finally {
    if (folder !== undefined) closeSync(folder)
  }
}
