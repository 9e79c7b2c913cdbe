import { closeSync, constants, fdatasyncSync, fstatSync, openSync } from 'node:fs'
import { checkOptions } from './arguments.ts'
import { PagerError, show, storeFailure } from './errors.ts'
import type { MapOptions, Pager } from './pager.ts'
import type { MappedSpace } from './space.ts'
import { descriptorStore } from './stores/descriptor.ts'

/** Maps a file that exists as a space of the same length, read-only unless `writable`. No page is read yet. */
export function mapFile(pager: Pager, path: string | URL, options: MapOptions = {}): MappedSpace {
  if (typeof pager?.map !== 'function') {
    throw new PagerError('INVALID_ARGUMENT', `mapFile: the first argument must be a pager, not ${show(pager)}`)
  }
  checkOptions('mapFile', options, { writable: 'boolean', owner: 'number' })
  let descriptor: number
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for its other end.
    descriptor = openSync(path, (options.writable ? constants.O_RDWR : constants.O_RDONLY) | constants.O_NONBLOCK)
  } catch (error) {
    throw storeFailure(`map ${String(path)}`, error)
  }
  try {
    const status = fstatSync(descriptor)
    if (!status.isFile()) throw new PagerError('INVALID_ARGUMENT', `mapFile: ${path} is not a regular file`)
    return pager.map({ ...descriptorStore(descriptor, status.size), flush: () => fdatasyncSync(descriptor) }, options)
  } catch (error) {
    closeSync(descriptor)
    throw error
  }
}
