/** Runs the same calls on a module that is untouched and on one that is paged, and notes all that can be seen. */
import { createHash } from 'node:crypto'
import { FlatMemory } from '@mem/allocator'
import { loadProgram, ProgramError } from '../../src/index.ts'
import { randomBelow } from '../random.ts'
import { PAGE, WASM_PAGE } from './generator.ts'

/** An import that changes the program's memory behind its back, and pushes other pages out of their frames. */
function importsOver(memory) {
  function touch(pointer) {
    const address = pointer & 0xfffc
    memory().setInt32(address, memory().getInt32(address) + 1)
    return [4, 6, 7, 8, 10, 11].reduce((sum, page) => sum + memory().getUint8(page * PAGE), 0)
  }
  return { host: { touch } }
}

export function openUntouched(bytes) {
  const memory = () => new FlatMemory(exports.memory.buffer)
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), importsOver(memory))
  return { exports, memory, close() {} }
}

export function openPaged(bytes, options) {
  const program = loadProgram(bytes, { ...options, imports: (memory) => importsOver(() => memory) })
  return {
    exports: program.exports,
    memory: () => program.memory,
    close: () => program.close(),
  }
}

/** Ours words a fault of memory differently, and names any other trap as the engine does. */
export function describeFailure(error) {
  if (error instanceof WebAssembly.Exception) return 'exception'
  if (/call stack size|stack overflow/.test(error.message)) return 'stack overflow'
  if (!(error instanceof WebAssembly.RuntimeError || error instanceof ProgramError)) throw error
  return /memory|segmentation|aligned|data segment/.test(error.message) ? 'fault' : error.message.replace(/^trap: /, '')
}

const SAMPLE = 32 * PAGE
const NOISE = Uint8Array.from({ length: WASM_PAGE / 2 }, randomBelow(0).bind(null, 256))

/** A digest of a small memory, or of the start, the middle and the end of a large one. */
function digest(memory, size) {
  const hash = createHash('md5')
  const starts = size <= 4 * SAMPLE ? [0] : [0, size / 2 - SAMPLE / 2, size - SAMPLE]
  const bytes = new Uint8Array(size <= 4 * SAMPLE ? size : SAMPLE)
  for (const start of starts) {
    memory.read(start, bytes)
    hash.update(bytes)
  }
  return hash.digest('hex')
}

/**
 * Makes `calls`, and gives a line for each. `sizes` lists the size of the memory at each digest: the untouched run fills
 * it in. Digests are few, since each one empties a small RAM.
 */
export function observe({ exports, memory, close }, calls, sizes) {
  try {
    // The pages above are left untouched, for a load to find before any store.
    memory().write(PAGE / 2, NOISE)
    const lines = []
    for (const [index, { name, args }] of calls.entries()) {
      let outcome
      try {
        outcome = `gives ${exports[name](...args)}`
      } catch (error) {
        outcome = describeFailure(error)
      }
      lines.push(`${name}(${args}) ${outcome}, hash ${exports.hash.value}`)
      if (index % 50 !== 49 && index !== calls.length - 1) continue
      sizes[index] ??= memory().byteLength
      lines.push(`memory ${digest(memory(), sizes[index])}`)
    }
    return lines
  } finally {
    close()
  }
}
