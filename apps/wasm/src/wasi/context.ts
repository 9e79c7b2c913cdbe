import type { Memory } from '@mem/allocator'
import { refuseOptions } from '../errors.ts'
import { FILE_RIGHTS, RIGHT, WRITE_RIGHTS } from './abi.ts'
import { Descriptors, preopen } from './descriptors.ts'
import { Folders } from './folders.ts'
import type { HostFile, WasiClock, WasiHost } from './host.ts'
import type { WasiOptions } from './options.ts'
import { listPreopens } from './preopens.ts'
import { inputStream, outputStream } from './streams.ts'

/** The most bytes that pass between the program's memory and the host at once. */
const CHUNK = 256 << 10

/** The most bytes that `getRandomValues` fills at once. */
const RANDOM_QUOTA = 65536

function fillRandom(into: Uint8Array): void {
  for (let done = 0; done < into.length; done += RANDOM_QUOTA)
    crypto.getRandomValues(into.subarray(done, done + RANDOM_QUOTA))
}

/** The state that the calls of one program share. */
export class Context {
  readonly args: string[]
  readonly environment: string[]
  readonly clock: WasiClock
  readonly random: (into: Uint8Array) => void
  readonly descriptors = new Descriptors()
  /** Whether the program has asked what its preopens are called. */
  knowsPreopens = false
  private chunk = new Uint8Array(0)

  constructor(
    readonly memory: Memory,
    options: WasiOptions,
    host: WasiHost,
  ) {
    const { args = [], env = {}, dirs = [], stdin, stdout, stderr } = options
    this.args = [...args]
    this.environment = Object.entries(env).map(([name, value]) => `${name}=${value}`)
    this.clock = options.clock ?? host.clock
    this.random = options.random ?? fillRandom
    this.addStream(stdin === undefined ? host.stdio(0) : inputStream(stdin), WRITE_RIGHTS)
    this.addStream(stdout === undefined ? host.stdio(1) : outputStream(stdout), RIGHT.read)
    this.addStream(stderr === undefined ? host.stdio(2) : outputStream(stderr), RIGHT.read)
    if (dirs.length === 0) return
    if (host.files === undefined) refuseOptions('dirs needs Node: a browser has no folders to give a program')
    const folders = new Folders(host.files, dirs)
    for (const [name, path] of listPreopens(folders)) this.descriptors.add(() => preopen(folders, name, path))
  }

  /** Lends a buffer of `length` bytes, or of a chunk if that is less. */
  buffer(length: number): Uint8Array {
    const wanted = Math.min(length, CHUNK)
    if (this.chunk.length < wanted) this.chunk = new Uint8Array(Math.min(2 * wanted, CHUNK))
    return this.chunk.subarray(0, wanted)
  }

  private addStream(file: HostFile, without: number): void {
    const rights = FILE_RIGHTS & ~without
    this.descriptors.add(() => ({ kind: 'file', file, position: null, flags: 0, rights, inheriting: 0 }))
  }
}
