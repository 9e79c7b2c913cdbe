/** The C programs of examples/ must give the figures of docs/presets.md. */
import { describe, expect, test } from 'vitest'
import { toolchain } from '../c.ts'
import { compileFile, outcomeOf } from './support.ts'

const example = (name) => compileFile(`../../../../examples/${name}.c`)

/** Scenarios 1 and 10 touch millions of pages. */
const QUICK = [2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 15, 16]

/** By scenario: what main observes, and then a thread. */
async function figuresOn(preset, numbers) {
  const { status, output } = outcomeOf(await example('scenarios'), { preset, args: ['', ...numbers.map(String)] })
  expect(status).toBe(0)
  const lines = output.trimEnd().split('\n')
  return Object.fromEntries(lines.map((line) => [Number.parseInt(line, 10), line.split(':')[1].match(/\d+/g).join()]))
}

describe.skipIf(!toolchain)('the reference systems, from C', () => {
  test('paged', async () => {
    expect(await figuresOn('paged', QUICK)).toEqual({
      ...{ 2: '3,3', 3: '894,894', 4: '4,4', 5: '2,2', 6: '2,2', 7: '6', 8: '4', 9: '2' },
      ...{ 11: '12400', 12: '4', 13: '1200', 15: '5884', 16: '31' },
    })
  })

  test.each([
    ['standard', { 2: '10,10', 8: '4', 11: '12400', 13: '1200' }],
    ['contiguous', { 2: '3,3', 4: '4,4', 8: '4', 13: '1200' }],
    ['blocks', { 2: '3,3', 4: '1,1', 8: '4', 11: '12339', 13: '1200' }],
    ['compact', { 2: '4,4', 7: '6', 8: '1', 13: '1200' }],
  ])('%s', async (preset, figures) => {
    expect(await figuresOn(preset, Object.keys(figures))).toEqual(figures)
  })

  test('memgrind on compact', async () => {
    const { output } = outcomeOf(await example('memgrind'), { preset: 'compact' })
    expect(output.split('\n')).toEqual([
      'consistency: the same address',
      'maximization: 8388608 bytes',
      'basic coalescence: the maximum succeeds',
      'saturation: 515072 one-byte blocks',
      expect.stringMatching(/^time overhead: \d+ microseconds$/),
      'intermediate coalescence: the maximum succeeds',
      '',
    ])
  })

  test('a stray pointer can be neither read nor freed', async () => {
    const bytes = await example('stray-pointer')
    const [read, freed] = [[''], ['', 'free']].map((args) => outcomeOf(bytes, { preset: 'paged', args }))
    expect([read.status, freed.status]).toEqual([139, 134])
    for (const { error } of [read, freed]) expect(error.message).toMatch(/belongs to main$/)
  })
})
