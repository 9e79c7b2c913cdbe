/** WASI's host in Node: the process's own standard streams, its CPU time, and the computer's files. */
import { readFileSync } from 'node:fs'
import { Socket } from 'node:net'
import { isatty, ReadStream } from 'node:tty'
import { CLOCK, FILETYPE } from './abi.ts'
import type { HostFile, WasiHost } from './host.ts'
import { nodeFile } from './node-file.ts'
import { nodeFileSystem } from './node-file-system.ts'
import { sleep, wallTime } from './real-time.ts'

/** A program may use the process's streams, but not close them or change the files behind them. */
function stdio(fd: 0 | 1 | 2): HostFile {
  const { read, write, stat, isTerminal, sync } = nodeFile(fd)
  if (fd !== 0) return { read, write, stat, isTerminal, sync }
  return {
    read(into, position, wait) {
      if (!wait) makeStdinNonBlocking()
      return read(into, position, wait)
    },
    write,
    stat,
    isTerminal,
    tell: () => (stat().filetype === FILETYPE.regular ? offsetOfStdin() : undefined),
  }
}

let stdinBlocks = true

/**
 * Node has no `fcntl`, but it makes a pipe or a terminal non-blocking when it wraps it in a stream, even in a worker.
 * It never closes descriptor 0, and restores its flags at exit.
 */
function makeStdinNonBlocking(): void {
  if (!stdinBlocks) return
  stdinBlocks = false
  const pipe = { fd: 0, readable: true, writable: false, pauseOnCreate: true }
  try {
    const stream = isatty(0) ? new ReadStream(0) : new Socket(pipe)
    stream.destroy()
  } catch {
    // It is a file, which never blocks, or has been wrapped already.
  }
}

/** Node has no `lseek`, but Linux shows the offset. */
function offsetOfStdin(): number | undefined {
  try {
    const match = /^pos:\s*(\d+)/m.exec(readFileSync('/proc/self/fdinfo/0', 'latin1'))
    return match ? Number(match[1]) : undefined
  } catch {
    return undefined
  }
}

function now(id: number): bigint {
  if (id === CLOCK.realtime) return wallTime()
  if (id === CLOCK.monotonic) return process.hrtime.bigint()
  const { user, system } = process.cpuUsage()
  return BigInt(user + system) * 1000n
}

export const nodeHost: WasiHost = { stdio, clock: { now, sleep }, files: nodeFileSystem }
