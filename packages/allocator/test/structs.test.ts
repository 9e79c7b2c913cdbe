import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { createHeap, createSharedHeap, defineStruct, FlatMemory, NULL } from '../src/index.ts'
import { bundled } from './support/bundle.ts'
import { bytesAt, refusal } from './support/heaps.ts'
import { MockSpace } from './support/mock-space.ts'
import { Random } from './support/random.ts'

const Point = defineStruct({ x: 'float32', y: 'float32' })
const Shape = defineStruct({ id: 'uint8', area: 'float64', corners: [Point, 2], tags: ['int16', 3], serial: 'uint64' })
const shape = () => ({
  id: 7,
  area: 0.1,
  corners: [
    { x: 1, y: 2 },
    { x: 3, y: 4 },
  ],
  tags: [-1, 0, 1],
  serial: 2n ** 64n - 1n,
})

describe.each([
  ['a heap', () => createHeap({ size: 4096 })],
  ['a shared heap', () => createSharedHeap({ size: 8192 })],
  ['a paged space', () => createHeap({ space: new MockSpace(65536, 256) })],
])('a struct in %s', (_, open) => {
  test('is written whole, changed through a view, and read back', () => {
    const heap = open()
    const pointer = heap.malloc(Shape.size)
    Shape.write(heap.memory, pointer, shape())
    const view = Shape.at(heap.memory, pointer)
    view.id++
    view.corners[1].y *= 2
    view.corners.set(0, { x: 5, y: 6 })
    view.tags[2] = view.tags.get(0) - 1
    const corners = [
      { x: 5, y: 6 },
      { x: 3, y: 8 },
    ]
    expect(Shape.read(heap.memory, pointer)).toEqual({ ...shape(), id: 8, corners, tags: [-1, 0, -2] })
    expect([view.tags.length, ...view.tags]).toEqual([3, -1, 0, -2])
    expect(heap.memory.getFloat64(pointer + Shape.offsets.area, true)).toBe(0.1)
  })
})

describe('a view', () => {
  const open = () => {
    const memory = new FlatMemory(new ArrayBuffer(256))
    Shape.write(memory, 8, shape())
    return { memory, view: Shape.at(memory, 8) }
  }

  test.each([
    ['"aera" is no field', ({ view }) => view.aera],
    ['"aera" is no field', ({ view }) => Reflect.set(view, 'aera', 1)],
    ['"z" is no field', ({ view }) => view.corners.set(0, { x: 0, y: 0, z: 0 })],
    ['id must be a whole number from 0 to 255, not 256', ({ view }) => Reflect.set(view, 'id', 256)],
    ['id must be a whole number from 0 to 255, not 0.5', ({ view }) => Reflect.set(view, 'id', 0.5)],
    ['area must be a number, not "1"', ({ view }) => Reflect.set(view, 'area', '1')],
    ['serial must be a bigint', ({ view }) => Reflect.set(view, 'serial', 1)],
    ['3 is no index of an array of 3', ({ view }) => Reflect.set(view.tags, 3, 1)],
    ['-1 is no index', ({ view }) => view.tags.get(-1)],
    ['tags must be an array of 3', ({ view }) => Reflect.set(view, 'tags', [1, 2])],
    ['tags[2] must be', ({ memory }) => Shape.write(memory, 8, { ...shape(), id: 9, tags: [5, 5, 2 ** 15] })],
    ['serial must be', ({ memory }) => Shape.write(memory, 8, { ...shape(), id: 9, serial: undefined })],
    ['such as heap.memory', () => Shape.at(createHeap({ size: 64 }), 8)],
  ])('says "%s", and changes nothing', (words, misuse) => {
    const opened = open()
    const before = bytesAt(opened, 0, 256)
    expect(() => misuse(opened)).toThrow(refusal('INVALID_ARGUMENT', words))
    expect(bytesAt(opened, 0, 256)).toEqual(before)
  })

  test.each([NULL, -8, 1.5, Number.NaN, '8', 8n, undefined])('is refused at %o', (pointer) => {
    const { memory } = open()
    for (const call of [Shape.at, Shape.read, Shape.write]) {
      expect(() => call(memory, pointer, shape())).toThrow(refusal('INVALID_POINTER'))
    }
  })

  test('is refused past the end of the memory, before a field is stored', () => {
    const { memory } = open()
    const pointer = 256 - Shape.size + 1
    expect(() => Shape.write(memory, pointer, shape())).toThrow(refusal('INVALID_POINTER', 'pass the end'))
    expect(() => Shape.at(memory, pointer).serial).toThrow(RangeError)
    expect(Shape.at(memory, pointer).id).toBe(0)
  })

  test('can be copied to a place that overlaps it, printed and awaited', async () => {
    const { memory, view } = open()
    expect(inspect(view.corners[0])).toBe('{ x: 1, y: 2 }')
    expect(JSON.stringify((await view).tags)).toBe('[-1,0,1]')
    Shape.write(memory, 16, view)
    expect(Shape.read(memory, 16)).toEqual(shape())
  })
})

test.each([
  [{}],
  [null],
  [['uint8']],
  [{ x: 'double' }],
  [{ x: 'toString' }],
  [{ x: { y: 'uint8' } }],
  [{ x: ['uint8', 0] }],
  [{ x: ['uint8'] }],
  [{ b: 'uint8', 1: 'uint8' }],
  [{ x: ['float64', 2 ** 30] }],
])('%j defines no struct', (fields) => {
  expect(() => defineStruct(fields)).toThrow(refusal('INVALID_ARGUMENT', 'defineStruct'))
})

test('it works where eval is forbidden, and refuses a mistyped field in sloppy mode too', () => {
  const input = `${bundled().replace('"use strict";', '')}
    const view = mem.defineStruct({ x: 'float64' }).at(new DataView(new ArrayBuffer(16)), 8)
    view.x += 7
    try { view.y = 1 } catch (error) { console.log(view.x, error.code) }`
  const env = { ...process.env, FORCE_COLOR: '0' }
  const output = execFileSync(process.execPath, ['--disallow-code-generation-from-strings'], { input, env })
  expect(String(output)).toBe('7 INVALID_ARGUMENT\n')
})

function newestClang() {
  const list = (folder) => {
    try {
      return readdirSync(folder).map((name) => ({ path: join(folder, name), match: /^clang(?:-(\d+))?$/.exec(name) }))
    } catch {
      return []
    }
  }
  const found = (process.env.PATH ?? '').split(delimiter).flatMap(list)
  const [newest] = found.filter(({ match }) => match).sort((a, b) => (b.match[1] ?? 0) - (a.match[1] ?? 0))
  if (newest === undefined) process.stderr.write('Skipping the layouts of structs: no clang on the PATH.\n')
  return newest?.path
}

const clang = newestClang()

/** Each scalar's name in C, and a value that fills it. */
const SCALARS = Object.entries({
  int8: ['signed char', -2],
  uint8: ['unsigned char', 200],
  int16: ['short', -300],
  uint16: ['unsigned short', 60_000],
  int32: ['int', -70_000],
  uint32: ['unsigned', 4e9],
  int64: ['long long', -(2n ** 62n) - 3n],
  uint64: ['unsigned long long', 2n ** 62n + 5n],
  float32: ['float', 1.25],
  float64: ['double', -0.1],
  pointer: ['void *', 0x8000_0010],
}).map(([type, [name, value]]) => ({ type, name, value, literal: `(${name})${value}`, depth: 0 }))

/** A struct of scalars and earlier structs, some of them in arrays, with its C source. */
function randomStruct(random, name, earlier) {
  const members = Array.from({ length: 1 + random.below(5) }, (_, index) => {
    const choices = random.below(4) === 0 && earlier.length > 0 ? earlier : SCALARS
    const member = { ...choices[random.below(choices.length)], field: `f${index}`, brackets: '' }
    while (random.below(5) === 0) {
      const repeat = (value) => Array(length).fill(value)
      const length = 1 + random.below(3)
      member.type = [member.type, length]
      member.value = repeat(member.value)
      member.literal = `{${repeat(member.literal)}}`
      member.brackets = `[${length}]${member.brackets}`
    }
    return member
  })
  const byField = (key) => Object.fromEntries(members.map((member) => [member.field, member[key]]))
  const declarations = members.map((member) => `${member.name} ${member.field}${member.brackets};`)
  return {
    name,
    type: defineStruct(byField('type')),
    value: byField('value'),
    literal: `{${members.map(({ literal }) => literal)}}`,
    source: `typedef struct { ${declarations.join(' ')} } ${name};`,
    depth: 1 + Math.max(...members.map(({ depth }) => depth)),
  }
}

/** The bytes of a section of data, from clang's assembly. */
function bytesOf(assembly) {
  return [...assembly.matchAll(/^\s+\.(int\d+|skip)\s+(-?\w+)(?:,(\d+))?/gm)].flatMap(([, directive, number, byte]) => {
    if (directive === 'skip') return Array(Number(number)).fill(Number(byte ?? 0))
    const shifts = Array.from({ length: Number(directive.slice(3)) / 8 }, (_, byte) => BigInt(8 * byte))
    return shifts.map((shift) => Number((BigInt(number) >> shift) & 0xffn))
  })
}

test.skipIf(!clang)('300 random structs have the sizes, offsets and bytes that clang gives them for wasm32', () => {
  const random = new Random(1)
  const structs = []
  for (let index = 0; index < 300; index++) {
    const shallow = structs.filter(({ depth }) => depth < 3)
    structs.push(randomStruct(random, `S${index}`, shallow))
  }
  const input = structs
    .map(({ name, type, source, literal }) => {
      const offsets = Object.keys(type.offsets).map((field) => `__builtin_offsetof(${name}, ${field})`)
      return `${source} struct { long long numbers[7]; ${name} value; } v${name} =
        { { sizeof(${name}), _Alignof(${name}), ${offsets} }, ${literal} };`
    })
    .join('\n')
  const assembly = String(execFileSync(clang, ['--target=wasm32', '-S', '-w', '-o', '-', '-x', 'c', '-'], { input }))
  const sections = assembly.split(/^vS\d+:$/m).slice(1)
  expect(sections).toHaveLength(structs.length)
  structs.forEach(({ type, value, source }, index) => {
    const theirs = new DataView(Uint8Array.from(bytesOf(sections[index].split('.size')[0])).buffer)
    const ours = new DataView(new ArrayBuffer(theirs.byteLength))
    const numbers = [type.size, type.align, ...Object.values(type.offsets)]
    for (const [at, number] of numbers.entries()) ours.setUint32(8 * at, number, true)
    type.write(ours, 56, value)
    expect(Buffer.from(ours.buffer).toString('hex'), source).toBe(Buffer.from(theirs.buffer).toString('hex'))
    expect(type.read(theirs, 56)).toEqual(value)
  })
})
