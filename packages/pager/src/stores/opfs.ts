/** Swap in the origin private file system, which browsers open for synchronous access in dedicated workers. */
import { checkOptions, checkWhole } from '../arguments.ts'
import { SwapError, storeFailure } from '../errors.ts'
import type { SwapStore } from '../store.ts'
import { checkTransfer } from './transfer.ts'

interface AccessHandle {
  read(into: Uint8Array, options: { at: number }): number
  write(from: Uint8Array, options: { at: number }): number
  truncate(size: number): void
  close(): void
}

type Folder = FileSystemDirectoryHandle & { keys(): AsyncIterable<string> }

const FOLDER = 'mem-swap'

/**
 * A store in a new file of its own, so any number of tabs and workers can each have one. `close` removes the file;
 * one that a closed tab left behind is removed by the next call.
 */
export async function opfsSwap(options: { size: number }): Promise<SwapStore> {
  checkOptions('opfsSwap', options, { size: 'number' })
  const { size } = options
  checkWhole('opfsSwap', 'size', size, 0)
  if (!('FileSystemSyncAccessHandle' in globalThis)) {
    throw new SwapError('IO', 'opfsSwap needs a dedicated worker of a secure page. Under Node, use fileSwap')
  }
  const name = crypto.randomUUID()
  // Under the lock, so that no other tab takes the file for a leftover before it is open.
  const [folder, handle] = await navigator.locks
    .request(FOLDER, () => open(name))
    .catch((error) => Promise.reject(storeFailure('create a swap file in the origin private file system', error)))
  let closed = false
  return {
    size,
    read(at, into) {
      checkTransfer(closed, size, at, into)
      if (!canChangeLength(into)) return handle.read(into, { at })
      const copy = new Uint8Array(into.length)
      const count = handle.read(copy, { at })
      into.set(copy)
      return count
    },
    write(at, from) {
      checkTransfer(closed, size, at, from)
      const written = handle.write(canChangeLength(from) ? from.slice() : from, { at })
      // At the quota, some browsers return an error number as if it were a count.
      return written >= 0 && written <= from.length ? written : 0
    },
    close() {
      if (closed) return
      closed = true
      try {
        // Removing takes a while, and the worker may not live that long.
        handle.truncate(0)
      } finally {
        handle.close()
        removeIfUnused(folder, name)
      }
    },
  }
}

/** Browsers take no view of a resizable or growable buffer, so its bytes go by way of a copy. */
function canChangeLength({ buffer }: Uint8Array): boolean {
  return 'growable' in buffer ? buffer.growable : buffer.resizable
}

async function open(name: string): Promise<[Folder, AccessHandle]> {
  const root = await navigator.storage.getDirectory()
  const folder = (await root.getDirectoryHandle(FOLDER, { create: true })) as Folder
  const others: string[] = []
  for await (const other of folder.keys()) others.push(other)
  await Promise.all(others.map((other) => removeIfUnused(folder, other)))
  const file: unknown = await folder.getFileHandle(name, { create: true })
  return [folder, await (file as { createSyncAccessHandle(): Promise<AccessHandle> }).createSyncAccessHandle()]
}

/** The browser refuses to remove a file that is open. */
function removeIfUnused(folder: Folder, name: string): Promise<void> {
  return folder.removeEntry(name).catch(() => undefined)
}
