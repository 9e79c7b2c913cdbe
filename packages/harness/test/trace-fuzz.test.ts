import { createHeap } from '@mem/allocator'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Op, parseTrace, readTrace, replay, TraceError } from '../src/index.ts'
import { entries, inChunks, SAMPLES } from './traces.ts'

const seed = 20_240_607

function expectInvariants({ ops, ids, sizes, idCount }) {
  const live = new Set()
  const kept = ops.every((op, index) => {
    const id = ids[index]
    if (op === Op.malloc) return id > 0 && id < idCount && !live.has(id) && live.add(id)
    return op === Op.realloc ? live.has(id) && sizes[index] > 0 : id === 0 || live.delete(id)
  })
  expect(kept).toBe(true)
}

/** The rules of a .rep file, over a `Map`. */
function model(calls) {
  const live = new Map()
  let [bytes, peak] = [0, 0]
  for (const [op, id, size] of calls) {
    if (op !== 'a') bytes -= live.get(id) ?? 0
    live.delete(id)
    if (op === 'f' || (op === 'r' && size === 0)) continue
    live.set(id, size)
    bytes += size
    peak = Math.max(peak, bytes)
  }
  return { peakLiveBytes: peak, liveBytesAtEnd: bytes }
}

const script = (calls) => calls.map(([op, id, size]) => (op === 'f' ? `f ${id}` : `${op} ${id} ${size}`)).join('\n')

test('any script, with any ids, reads and replays as a plain model says', () => {
  const scripts = fc.array(fc.bigInt(0n, 2n ** 64n - 1n), { minLength: 1, maxLength: 12 }).chain((ids) => {
    const call = fc.tuple(fc.constantFrom('a', 'r', 'f'), fc.constantFrom(...ids), fc.nat(3000))
    return fc.array(call, { minLength: 1, maxLength: 80, size: 'max' })
  })
  fc.assert(
    fc.property(scripts, (calls) => {
      const trace = parseTrace(script(calls))
      expect(trace).toMatchObject(model(calls))
      expectInvariants(trace)
      expect(replay(trace, createHeap({ size: 1 << 20 }))).toMatchObject({ ...model(calls), corruptBytes: 0 })
    }),
    { seed, numRuns: 200 },
  )
})

test('a long script over many ids that come and go reads as the model says', () => {
  const call = fc.tuple(fc.constantFrom('a', 'a', 'r', 'f'), fc.noBias(fc.nat(20_000)), fc.nat(100))
  const calls = fc.sample(call, { seed, numRuns: 60_000 }).map(([op, id, size]) => [op, id * 2 ** 32, size])
  const trace = parseTrace(script(calls))
  expect(trace).toMatchObject(model(calls))
  expectInvariants(trace)
})

test('a damaged file gives a sound trace or a TraceError, the same in any chunks', async () => {
  const scrap = fc.oneof(
    fc.constantFrom('\n', '\r', ' ', '#', '-', '(', ')', '=', '0x', '9'.repeat(30), '\0', '--1-- ', 'realloc(0x0,0)'),
    fc.string({ unit: 'binary', maxLength: 3 }),
  )
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), scrap), { minLength: 1, maxLength: 4 })
  const outcome = (source) =>
    readTrace(source, { limit: 10_000 }).then(
      (trace) => {
        if (trace.kind === 'allocations') expectInvariants(trace)
        else expect(trace.pages.every(Number.isSafeInteger)).toBe(true)
        return [entries(trace), trace.warnings]
      },
      (error) => {
        expect(error).toBeInstanceOf(TraceError)
        return error.message
      },
    )
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.values(SAMPLES)),
    edits,
    fc.integer({ min: 20, max: 300 }),
    async (sample, changes, chunk) => {
      const edit = (text, [at, cut, insert]) =>
        text.slice(0, at % (text.length + 1)) + insert + text.slice((at % (text.length + 1)) + cut)
      const bytes = Buffer.from(changes.reduce(edit, sample))
      expect(await outcome(inChunks(bytes, chunk))).toEqual(await outcome(bytes))
    },
  )
  await fc.assert(property, { seed, numRuns: 600 })
})

test('a stray line among the entries is refused or warned of, by its number', () => {
  const stray = fc.stringMatching(/^[g-z]{2}[ -~]{0,20}$/)
  fc.assert(
    fc.property(fc.constantFrom(...Object.values(SAMPLES)), stray, (sample, line) => {
      const text = sample.replace('\n', () => `\n${line}\n`)
      let said: string
      try {
        said = parseTrace(text, { name: 'x' }).warnings.join()
      } catch (error) {
        said = error.message
      }
      expect(said).toContain('x:2: ')
    }),
    { seed, numRuns: 200 },
  )
})
