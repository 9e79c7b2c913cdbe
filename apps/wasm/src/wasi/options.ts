import { refuseOptions } from '../errors.ts'
import type { WasiClock } from './host.ts'

/** What a program sees of the world. */
export interface WasiOptions {
  /** Its `argv`, with its own name first. */
  args?: string[]
  /** Its environment. It inherits none. */
  env?: Record<string, string>
  /** The folders that it may read and write, which it sees at the same paths. */
  dirs?: string[]
  /** Its input, or a function that puts the next bytes in `into` and gives their count: 0 at the end. */
  stdin?: Uint8Array | string | ((into: Uint8Array) => number)
  /** Takes what it writes. The bytes are yours to keep. */
  stdout?: (bytes: Uint8Array) => void
  stderr?: (bytes: Uint8Array) => void
  /** Replaces the real clocks. */
  clock?: WasiClock
  /** Replaces the source of random bytes. */
  random?: (into: Uint8Array) => void
}

const isText = (value: unknown): boolean => typeof value === 'string' && !value.includes('\0')

export function checkOptions(options: WasiOptions): void {
  const { env = {}, stdin = '', clock } = options
  for (const name of ['args', 'dirs'] as const) {
    const list = options[name] ?? []
    if (!Array.isArray(list) || !list.every(isText)) refuseOptions(`${name} must be an array of strings with no NUL`)
  }
  if (typeof env !== 'object' || env === null || Array.isArray(env)) refuseOptions('env must be an object of strings')
  for (const [name, value] of Object.entries(env)) {
    if (!/^[^=\0]+$/.test(name)) refuseOptions(`${JSON.stringify(name)} cannot name an environment variable`)
    if (!isText(value)) refuseOptions(`The environment variable ${JSON.stringify(name)} must be a string with no NUL`)
  }
  if (typeof stdin !== 'string' && typeof stdin !== 'function' && !ArrayBuffer.isView(stdin)) {
    refuseOptions('stdin must be a string, a Uint8Array or a function')
  }
  for (const name of ['stdout', 'stderr', 'random'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'function') refuseOptions(`${name} must be a function`)
  }
  if (clock !== undefined && (typeof clock?.now !== 'function' || typeof clock.sleep !== 'function')) {
    refuseOptions('clock must have the methods now and sleep')
  }
}
