/** Makes WASI calls as a program would, over a flat memory. */
import { FlatMemory } from '@mem/allocator'
import { createWasi } from '../../src/wasi/index.ts'
import { nodeHost } from '../../src/wasi/node-host.ts'

// biome-ignore format: a table
export const ERRNO = { AGAIN: 6, BADF: 8, BUSY: 10, EXIST: 20, ILSEQ: 25, INVAL: 28, ISDIR: 31, LOOP: 32, NAMETOOLONG: 37, NOENT: 44, NOTDIR: 54, NOTEMPTY: 55, NOTSOCK: 57, SPIPE: 70, NOTCAPABLE: 76 }
export const [CREATE, DIRECTORY, EXCLUSIVE, TRUNCATE] = [1, 2, 4, 8]
export const [READ, WRITE] = [2n, 64n]
export const [RESULT, IOVECS, PATHS, DATA] = [0, 256, 1024, 16384]

/** A failure is thrown as the name of its errno. In the arguments of `call`, a string stands for its address and length. */
export function createCaller(
  options = {},
  { host = nodeHost, memory = new FlatMemory(new ArrayBuffer(2 << 20)) } = {},
) {
  const { imports, close } = createWasi(memory, options, host)
  const result = () => memory.getUint32(RESULT, true)

  function call(name, ...args) {
    let next = PATHS
    const place = (text) => {
      const bytes = new TextEncoder().encode(text)
      memory.write(next, bytes)
      next += bytes.length
      return [next - bytes.length, bytes.length]
    }
    const errno = imports[name](...args.flatMap((arg) => (typeof arg === 'string' ? place(arg) : [arg])))
    if (errno !== 0) throw new Error(Object.keys(ERRNO).find((key) => ERRNO[key] === errno) ?? `errno ${errno}`)
  }

  function text(address, length) {
    const bytes = new Uint8Array(length)
    memory.read(address, bytes)
    return new TextDecoder().decode(bytes)
  }

  /** A read or a write of `[address, length]` ranges. Gives its count. */
  function transfer(name, fd, ranges, ...offset) {
    for (const [index, value] of ranges.flat().entries()) memory.setUint32(IOVECS + 4 * index, value, true)
    call(name, fd, IOVECS, ranges.length, ...offset, RESULT)
    return result()
  }

  function write(fd, data) {
    const bytes = new TextEncoder().encode(data)
    memory.write(DATA, bytes)
    return transfer('fd_write', fd, [[DATA, bytes.length]])
  }

  function open(fd, path, { oflags = 0, rights = READ, follow = 1, fdflags = 0 } = {}) {
    call('path_open', fd, follow, path, oflags, rights, rights, fdflags, RESULT)
    return result()
  }

  /** Waits on `{ fd }` for input or `{ ns }` for a time. Gives the indexes of those that are ready. */
  function poll(...subscriptions) {
    memory.fill(PATHS, 0, 48 * subscriptions.length)
    for (const [index, { fd, ns, absolute }] of subscriptions.entries()) {
      const address = PATHS + 48 * index
      memory.setUint8(address, index)
      memory.setUint8(address + 8, fd === undefined ? 0 : 1)
      memory.setUint32(address + 16, fd ?? 1, true)
      memory.setBigUint64(address + 24, ns ?? 0n, true)
      memory.setUint8(address + 40, absolute ? 1 : 0)
    }
    call('poll_oneoff', PATHS, DATA, subscriptions.length, RESULT)
    return Array.from({ length: result() }, (_, index) => memory.getUint8(DATA + 32 * index))
  }

  /** The descriptor and the rest of the path, as wasi-libc chooses them: the longest name that is a prefix, or the last. */
  function find(whole) {
    const path = whole.replace(/^\/+/, '')
    let best
    for (let fd = 3; imports.fd_prestat_get(fd, RESULT) === 0; fd++) {
      const length = memory.getUint32(RESULT + 4, true)
      call('fd_prestat_dir_name', fd, DATA, length)
      const name = text(DATA, length).replace(/^(\/|\.\/|\.$)+/, '')
      const matches = name === '' || `${path}/`.startsWith(`${name}/`)
      if (matches && name.length >= (best?.name.length ?? 0)) best = { fd, name }
    }
    return [best.fd, path.slice(best.name.length).replace(/^\/+/, '') || '.']
  }

  const read = (fd, length = 100) => text(DATA, transfer('fd_read', fd, [[DATA, length]]))
  return { imports, close, memory, call, result, text, transfer, read, write, open, poll, find }
}
