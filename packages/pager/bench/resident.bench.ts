/** The hit path: memory that is all resident, beside flat memory and memory-pager. */
import { createPager } from '@mem/pager'
// @ts-expect-error: it ships no types
import MemoryPager from 'memory-pager'
import { benchmark, bestOf, fastest, printFigure, printTable } from '../../../tools/bench/index.ts'

const SIZE = 4 * 2 ** 20
const PAGE = 4096
const READS = 2 ** 16

interface Reader {
  getUint32(address: number, littleEndian: boolean): number
}

function residentSpace() {
  const space = createPager({ memory: SIZE }).createSpace(SIZE)
  space.fill(0, 1, SIZE)
  return space
}

const READERS = {
  space: residentSpace,
  DataView: (): Reader => new DataView(new Uint8Array(SIZE).fill(1).buffer),
  'memory-pager'(): Reader {
    const pages = new MemoryPager(PAGE)
    for (let page = 0; page < SIZE / PAGE; page++) pages.get(page).buffer.fill(1)
    return { getUint32: (address) => pages.get(address >>> 12).buffer.readUInt32LE(address & (PAGE - 1)) }
  },
}

function readAll(reader: Reader, addresses: Int32Array): number {
  let sum = 0
  for (let index = 0; index < addresses.length; index++) sum ^= reader.getUint32(addresses[index], true)
  return sum
}

function randomReads(name: keyof typeof READERS): number {
  const reader = READERS[name]()
  let state = 1
  const addresses = Int32Array.from({ length: READS }, () => {
    state = (Math.imul(state, 1103515245) + 12345) | 0
    return ((state >>> 8) % (SIZE / 4)) * 4
  })
  return bestOf(READS, () => readAll(reader, addresses))
}

function sumOf(values: Float64Array): number {
  let sum = 0
  for (let index = 0; index < values.length; index++) sum += values[index]
  return sum
}

function summing(paged: boolean): number {
  const total = new Float64Array(1)
  const add = (chunk: Float64Array): void => {
    total[0] += sumOf(chunk)
  }
  const flat = new Float64Array(new Uint8Array(SIZE).fill(1).buffer)
  const array = residentSpace().array(Float64Array)
  return bestOf(flat.length, paged ? () => array.forEachChunk(add, 'read-only') : () => add(flat))
}

await benchmark({ randomReads, summing }, (isolated) => {
  const names = Object.keys(READERS) as (keyof typeof READERS)[]
  const [space, view, peer] = fastest(names, (name) => isolated('randomReads', name))
  const [chunks, flat] = fastest([true, false], (paged) => isolated('summing', paged))
  printTable('4 MiB, all resident', [
    ['work', 'ns'],
    ['random getUint32, a space', space],
    ['random getUint32, a DataView', view],
    ['random readUInt32LE, memory-pager', peer],
    ['summing by chunks, per element', chunks],
    ['summing a Float64Array, per element', flat],
  ])
  printFigure("a read: time ÷ a DataView's", space / view)
  printFigure("a read: speed ÷ memory-pager's", peer / space)
  printFigure('summing: speed ÷ a flat array', flat / chunks)
})
