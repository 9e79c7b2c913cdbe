/** The fault path, on a real file that the system has cached, beside bare `readSync` and `writeSync`; and the RAM budget. */
import { createPager, memorySwap, type Space } from '@mem/pager'
import { fileSwap } from '@mem/pager/node'
import { benchmark, bestOf, fastest, printFigure, printTable, QUICK } from '../../../tools/bench/index.ts'

const MB = 2 ** 20
const PAGE = 4096
const SIZE = (QUICK ? 8 : 128) * MB
const PAGES = SIZE / PAGE
const MEMORY = 4 * MB

/** The length of the pager's own longest write, since the system caches a file in pieces as large as its writes. */
const CLUSTER = 256 * 1024

type Work = 'scan' | 'clean' | 'dirty'
type Way = 'bare calls' | 'pager' | 'pager with checksums'

/** The pages of a scan, or seeded random ones. */
function pagesOf(work: Work): () => number {
  let state = 0
  if (work === 'scan') return () => state++ & (PAGES - 1)
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0
    return state >>> Math.clz32(PAGES - 1)
  }
}

function bareCalls(work: Work): number {
  // A file store's `read` is one `readSync`, and its `write` one `writeSync`.
  const file = fileSwap({ size: SIZE })
  const cluster = new Uint8Array(CLUSTER).fill(1)
  for (let at = 0; at < SIZE; at += CLUSTER) file.write(at, cluster)
  const [page, next] = [cluster.subarray(0, PAGE), pagesOf(work)]
  return bestOf(PAGES, () => {
    for (let index = 0; index < PAGES; index++) {
      file.read(next() * PAGE, page)
      if (work === 'dirty') file.write(next() * PAGE, page)
    }
  })
}

/** Nanoseconds per fault. Swap has `slack` times the room that the pages need. */
function faults(work: Work, checksums: boolean, slack: number): number {
  const pager = createPager({ memory: MEMORY, swap: fileSwap({ size: slack * SIZE }), checksums })
  const [space, next] = [pager.createSpace(SIZE), pagesOf(work)]
  space.fill(0, 1, SIZE)
  let accesses = 0
  const round = (): void => {
    for (let index = 0; index < PAGES; index++) {
      if (work === 'dirty') space.setUint32(next() * PAGE, index, true)
      else space.getUint32(next() * PAGE, true)
    }
    accesses += PAGES
  }
  // Until swap is as fragmented as it will get.
  for (let warmUp = 0; work === 'dirty' && warmUp < 4; warmUp++) round()
  return (bestOf(PAGES, round) * accesses) / (pager.stats().faults - PAGES)
}

function perPage(work: Work, way: Way, slack = 4): number {
  return way === 'bare calls' ? bareCalls(work) : faults(work, way !== 'pager', slack)
}

/** Microseconds to make a pager and a space of 4 GiB, fault at both its ends, and close. */
function lifetime(): number {
  const memory = new Uint8Array(MEMORY)
  const live = (): void => {
    const pager = createPager({ memory, swap: memorySwap({ size: 2 ** 32 }) })
    const space = pager.createSpace(2 ** 32)
    for (const address of [0, PAGE, 2 ** 32 - PAGE, 2 ** 32 - 2 * PAGE]) space.setUint8(address, 1)
    pager.close()
  }
  return bestOf(1000 * 1000, () => Array.from({ length: 1000 }, live))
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

await benchmark({ perPage, lifetime, budget }, (isolated) => {
  const ways: Way[] = ['bare calls', 'pager', 'pager with checksums']
  const [scan, clean, dirty] = (['scan', 'clean', 'dirty'] as const).map((work) =>
    fastest(ways, (way) => isolated('perPage', work, way)),
  )
  printTable('Nanoseconds per page of 4 KiB', [
    ['work', ...ways],
    ['sequential scan', ...scan],
    ['random fault, clean victim', ...clean],
    ['random fault, dirty victim', ...dirty],
  ])
  printFigure('a scan: speed ÷ one readSync a page', scan[0] / scan[1])
  printFigure("a clean fault: time ÷ a readSync's", clean[1] / clean[0])
  printFigure("a dirty fault: time ÷ a readSync's and a writeSync's", dirty[1] / dirty[0])
  printFigure('the same, with swap no larger than the space', isolated('perPage', 'dirty', 'pager', 1) / dirty[0])
  printFigure('a pager made, used for four faults and closed: µs', isolated('lifetime'))
  const [growth, seconds] = isolated('budget', (QUICK ? 80 : 2048) * MB)
  printFigure(`2 GiB written and verified in 64 MiB (${seconds.toFixed(1)} s): growth, MiB`, growth)
})
