/** WASI's host in a browser: no input, output to the console, and no folders. */
import { CLOCK } from './abi.ts'
import type { HostFile, WasiHost } from './host.ts'
import { monotonicTime, sleep, wallTime } from './real-time.ts'
import { inputStream, outputStream } from './streams.ts'

/** A longer line is printed in parts. */
const LONGEST_LINE = 1 << 16

/** The console prints whole lines, so the end of one is held until it is finished or the stream is closed. */
function consoleStream(method: 'log' | 'error'): HostFile {
  let decoder: TextDecoder | undefined
  let unfinished = ''

  function flush(): void {
    if (unfinished !== '') console[method]('%s', unfinished)
    unfinished = ''
  }

  function print(bytes: Uint8Array): void {
    decoder ??= new TextDecoder()
    const lines = decoder.decode(bytes, { stream: true }).split('\n')
    lines[0] = unfinished + lines[0]
    unfinished = lines.pop() ?? ''
    for (const line of lines) console[method]('%s', line)
    if (unfinished.length > LONGEST_LINE) flush()
  }

  return { ...outputStream(print), close: flush }
}

export const browserHost: WasiHost = {
  stdio: (fd) => (fd === 0 ? inputStream('') : consoleStream(fd === 1 ? 'log' : 'error')),
  // A browser does not tell CPU time. The time since the page or worker began stands for it.
  clock: { now: (id) => (id === CLOCK.realtime ? wallTime() : monotonicTime()), sleep },
}
