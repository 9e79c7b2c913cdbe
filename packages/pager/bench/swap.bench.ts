/** The fault path, on a real file that the system has cached, beside bare `readSync` calls; and the RAM budget. */
import { createPager, type Space } from '@mem/pager'
import { fileSwap } from '@mem/pager/node'
import { benchmark, bestOf, fastest, printTable, printTarget, QUICK } from '../../../tools/bench/index.ts'

const MB = 2 ** 20
const PAGE = 4096
const SIZE = (QUICK ? 8 : 128) * MB
const PAGES = SIZE / PAGE
const MEMORY = 4 * MB

type Order = 'scan' | 'random'
type Way = 'readSync' | 'pager' | 'pager with checksums'

/** Every page once. A step that is odd and large visits them all, and never two neighbours in a row. */
function pageAt(order: Order, index: number): number {
  return order === 'scan' ? index : Math.imul(index, 40_503) & (PAGES - 1)
}

function bareReads(order: Order): number {
  // A file store's `read` is one `readSync`.
  const file = fileSwap({ size: SIZE })
  const frames = new Uint8Array(MEMORY).fill(1)
  for (let at = 0; at < SIZE; at += MEMORY) file.write(at, frames)
  const page = frames.subarray(0, PAGE)
  return bestOf(PAGES, () => {
    for (let index = 0; index < PAGES; index++) file.read(pageAt(order, index) * PAGE, page)
  })
}

function faults(order: Order, checksums: boolean): number {
  const space = createPager({ memory: MEMORY, swap: fileSwap({ size: SIZE }), checksums }).createSpace(SIZE)
  space.fill(0, 1, SIZE)
  return bestOf(PAGES, () => {
    for (let index = 0; index < PAGES; index++) space.getUint32(pageAt(order, index) * PAGE, true)
  })
}

function perPage(order: Order, way: Way): number {
  return way === 'readSync' ? bareReads(order) : faults(order, way !== 'pager')
}

function writeAndVerify(space: Space): void {
  const words = space.array(Int32Array)
  words.forEachChunk((chunk, first) => {
    for (let index = 0; index < chunk.length; index++) chunk[index] = first + index
  })
  words.forEachChunk((chunk, first) => {
    for (let index = 0; index < chunk.length; index++) {
      if (chunk[index] !== first + index) throw new Error(`word ${first + index} is wrong`)
    }
  }, 'read-only')
}

/** MiB by which the peak of the process lies above its start, and seconds. */
function budget(size: number): [number, number] {
  const [before, start] = [process.memoryUsage.rss(), performance.now()]
  writeAndVerify(createPager({ memory: 64 * MB, swap: fileSwap({ size }) }).createSpace(size))
  return [(process.resourceUsage().maxRSS * 1024 - before) / MB, (performance.now() - start) / 1000]
}

await benchmark({ perPage, budget }, (isolated) => {
  const ways: Way[] = ['readSync', 'pager', 'pager with checksums']
  const [scan, random] = (['scan', 'random'] as const).map((order) =>
    fastest(ways, (way) => isolated('perPage', order, way)),
  )
  printTable('Nanoseconds per page of 4 KiB', [
    ['work', ...ways],
    ['sequential scan', ...scan],
    ['random fault on a clean page', ...random],
  ])
  printTarget('a scan: speed ÷ one readSync a page', scan[0] / scan[1], '≥', 3)
  printTarget("a random fault: time ÷ a readSync's", random[1] / random[0], '≤', 1.5)
  const [growth, seconds] = isolated('budget', (QUICK ? 80 : 2048) * MB)
  printTarget(`2 GiB written and verified in 64 MiB (${seconds.toFixed(1)} s): growth, MiB`, growth, '≤', 96)
})
