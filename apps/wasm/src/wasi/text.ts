/** WASI's strings, which are UTF-8. */
import type { Memory } from '@mem/allocator'
import { Errno } from './abi.ts'

const PATH_MAX = 4096

const encoder = /* @__PURE__ */ new TextEncoder()
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

export function encode(text: string): Uint8Array {
  return encoder.encode(text)
}

export function readPath(memory: Memory, address: number, length: number): string {
  if (length === 0) throw new Errno('ENOENT')
  if (length >= PATH_MAX) throw new Errno('ENAMETOOLONG')
  const bytes = new Uint8Array(length)
  memory.read(address, bytes)
  if (bytes.includes(0)) throw new Errno('EINVAL')
  try {
    return decoder.decode(bytes)
  } catch {
    throw new Errno('EILSEQ')
  }
}
