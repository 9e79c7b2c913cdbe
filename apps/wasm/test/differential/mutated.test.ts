/** `SEEDS=1000` lengthens the run, and `SEED=7` repeats the mutants of one module. */
import { Script } from 'node:vm'
import { expect, test } from 'vitest'
import { LoadError } from '../../src/index.ts'
import { assemble } from '../assemble.ts'
import { randomBelow } from '../random.ts'
import { describeFailure, observe, openPaged, openUntouched } from './compare.ts'
import { generate, PAGE } from './generator.ts'

const { SEED, SEEDS = 6 } = process.env
const MUTANTS = 100
/** The sections before the code lie within these bytes. */
const HEADER_BYTES = 150
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SEEDS) }, (_, index) => index + 1)
const counts = { invalid: 0, compared: 0 }

function mutate(original, below) {
  const bytes = [...original]
  for (let edits = 1 + below(1 + below(3)); edits > 0; edits--) {
    const at = below(below(4) === 0 ? HEADER_BYTES : bytes.length)
    const kinds = [
      () => bytes.splice(at, 1, below(256)),
      () => bytes.splice(at, 1, bytes[at] ^ (1 << below(8))),
      () => bytes.splice(at, 1, bytes[at] + 1),
      () => bytes.splice(at, 1, bytes[at] - 1),
      () => bytes.splice(at, 1, bytes[below(bytes.length)]),
      () => bytes.splice(at, below(2), ...bytes.slice(at, at + 2 * below(2))),
      () => bytes.splice(at, 5, 0xff, 0xff, 0xff, 0xff, 0x0f),
      () => bytes.splice(below(4) === 0 ? at : bytes.length - 1),
    ]
    kinds[below(1 + below(kinds.length + 4)) % kinds.length]()
  }
  return Uint8Array.from(bytes)
}

const script = new Script('globalThis[Symbol.for("work")]()')

/** A mutant may loop for ever, and a script's timeout stops WebAssembly too. */
function within(timeout, work) {
  globalThis[Symbol.for('work')] = work
  return script.runInThisContext({ timeout })
}

/** What the engine makes of a valid module: its lines, or the error of its instantiation, or nothing that can be compared. */
function runUntouched(bytes, calls, sizes) {
  let untouched
  try {
    untouched = within(500, () => openUntouched(bytes))
    if (!(untouched.exports.hash instanceof WebAssembly.Global)) return {}
    const lines = within(500, () => observe(untouched, calls, sizes))
    // The two stacks overflow at different depths.
    return lines.some((line) => line.includes('stack overflow')) ? {} : { lines }
  } catch (error) {
    // It timed out, or has lost an export or the memory that the calls use.
    return untouched || error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? {} : { error }
  }
}

function check(bytes, calls, frames) {
  const open = () => openPaged(bytes, { memory: frames * PAGE })
  if (!WebAssembly.validate(bytes)) {
    counts.invalid++
    expect(open).toThrow(LoadError)
    return
  }
  const sizes = []
  const { lines, error } = runUntouched(bytes, calls, sizes)
  if (!lines && !error) return
  let paged
  try {
    paged = open()
  } catch (refusal) {
    if (error instanceof WebAssembly.RuntimeError) expect(describeFailure(refusal)).toBeTypeOf('string')
    else if (error) expect(refusal).toBeInstanceOf(LoadError)
    else if (refusal.code !== 'UNSUPPORTED') throw refusal
    return
  }
  expect(within(60_000, () => observe(paged, calls, sizes))).toEqual(lines)
  counts.compared++
}

test.for(seeds)('each mutant of module %i is refused, or behaves as it does untouched', (seed) => {
  const { text, calls } = generate(seed, { functions: 4, statements: 5 })
  const original = assemble(text)
  const below = randomBelow(-seed)
  for (let mutant = 0; mutant < MUTANTS; mutant++)
    check(mutate(original, below), calls.slice(0, 12), mutant % 2 ? 3 : 64)
})

test('many mutants are invalid, and many are run', () => {
  expect(Math.min(counts.invalid, counts.compared)).toBeGreaterThan((seeds.length * MUTANTS) / 8)
})
