import type { ProgramOptions } from '@mem/wasm'
import { count } from '../../ui/format.ts'
import type { Output } from './messages.ts'

const MOST_CHARACTERS = 100_000
const MOST_WRITES = 2000

/** From WASI preview 1. */
const EBADF = 8
const FDSTAT_BYTES = 24
const FDSTAT_RIGHTS = 8
const CHARACTER_DEVICE = 2
const READ_AND_WRITE = 0x42

/**
 * A program's standard streams, which pass on the start of what it writes as text. They say that they are a terminal,
 * so the C library writes each line as it is printed, and a crash loses none.
 */
export function terminal(
  print: (stream: Output['stream'], text: string) => void,
): Pick<ProgramOptions, 'stdout' | 'stderr' | 'imports'> {
  let [room, writes, full] = [MOST_CHARACTERS, 0, false]

  function writer(stream: Output['stream']): (bytes: Uint8Array) => void {
    const decoder = new TextDecoder()
    return (bytes) => {
      if (full) return
      const text = decoder.decode(bytes, { stream: true })
      const kept = ++writes > MOST_WRITES ? '' : text.slice(0, room)
      room -= kept.length
      full = kept.length < text.length
      if (kept !== '') print(stream, kept)
      if (full) print('note', `The rest is left out, after ${count(MOST_CHARACTERS - room)} characters.`)
    }
  }

  return {
    stdout: writer('stdout'),
    stderr: writer('stderr'),
    imports: (memory) => ({
      wasi_snapshot_preview1: {
        fd_fdstat_get(descriptor: number, address: number): number {
          if (descriptor >>> 0 > 2) return EBADF
          const fdstat = new Uint8Array(FDSTAT_BYTES)
          fdstat[0] = CHARACTER_DEVICE
          fdstat[FDSTAT_RIGHTS] = READ_AND_WRITE
          memory.write(address >>> 0, fdstat)
          return 0
        },
      },
    }),
  }
}
