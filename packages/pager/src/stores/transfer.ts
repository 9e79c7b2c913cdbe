import { PagerError, show } from '../errors.ts'

/** What every built-in store checks first. The number of a closed file may by now be that of another. */
export function checkTransfer(closed: boolean, size: number, position: number, bytes: Uint8Array): void {
  if (closed) throw new PagerError('CLOSED', 'the store is closed')
  if (Number.isInteger(position) && position >= 0 && position + bytes.length <= size) return
  throw new RangeError(`${bytes.length} bytes at ${show(position)} lie outside a store of ${size} bytes`)
}
