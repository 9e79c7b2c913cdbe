/** Standard streams that are the caller's bytes or functions. To the program they are pipes. */

import { refuseOptions } from '../errors.ts'
import { Errno, FILETYPE, type Filestat } from './abi.ts'
import type { HostFile } from './host.ts'
import type { WasiOptions } from './options.ts'
import { encode } from './text.ts'

function stat(): Filestat {
  return { dev: 0n, ino: 0n, filetype: FILETYPE.unknown, nlink: 1n, size: 0n, atim: 0n, mtim: 0n, ctim: 0n }
}

function wrongWay(): never {
  throw new Errno('EBADF')
}

export function inputStream(source: NonNullable<WasiOptions['stdin']>): HostFile {
  const produce = typeof source === 'function' ? source : readerOf(typeof source === 'string' ? encode(source) : source)
  function read(into: Uint8Array): number {
    const count = produce(into)
    if (Number.isInteger(count) && count >= 0 && count <= into.length) return count
    return refuseOptions(`The stdin function must give a count of bytes from 0 to ${into.length}, not ${String(count)}`)
  }
  return { read, write: wrongWay, stat }
}

function readerOf(view: Uint8Array): (into: Uint8Array) => number {
  let rest = new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
  return (into) => {
    const next = rest.subarray(0, into.length)
    into.set(next)
    rest = rest.subarray(next.length)
    return next.length
  }
}

export function outputStream(consume: (bytes: Uint8Array) => void): HostFile {
  function write(bytes: Uint8Array): number {
    consume(bytes.slice())
    return bytes.length
  }
  return { read: wrongWay, write, stat }
}
