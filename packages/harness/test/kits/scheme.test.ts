import { checked, schemes } from '@mem/allocator'
import { expect, test } from 'vitest'
import bestFit from '../../../../examples/components/scheme.mjs'
import { checkScheme } from '../../src/index.ts'
import { expectCaught } from './expect-caught.ts'

test.each([...Object.values(schemes), checked(schemes.fast)])('$name passes', (scheme) => {
  expect(checkScheme(scheme).calls).toBeGreaterThan(10_000)
})

/** `bestFit`, with the methods that `change` returns in place of its own. */
function altered(change) {
  const create = (region) => {
    const sound = bestFit.create(region)
    return { ...sound, ...change(sound, region) }
  }
  return { ...bestFit, create }
}

/** Takes a freed block whole or not at all, and otherwise goes on from the top. */
const neverMerges = altered((sound) => {
  const freed = new Map()
  return {
    allocate(bytes, alignment) {
      const [pointer] = [...freed].find(([at, size]) => size >= bytes && at % alignment === 0) ?? []
      return freed.delete(pointer) ? pointer : sound.allocate(bytes, alignment)
    },
    deallocate: (pointer) =>
      !freed.has(pointer) && sound.sizeOf(pointer) >= 0 && !!freed.set(pointer, sound.sizeOf(pointer)),
    blocks: () => [...sound.blocks()].map((block) => ({ ...block, free: block.free || freed.has(block.pointer) })),
  }
})

const withRegion = (change) => ({
  ...bestFit,
  create: (region) => bestFit.create(Object.create(region, Object.getOwnPropertyDescriptors(change(region)))),
})

const overlapping = altered((sound) => ({
  sizeOf: (pointer) => sound.sizeOf(pointer) + (sound.sizeOf(pointer) > 0 && sound.sizeOf(pointer) < 64 ? 8 : 0),
}))

const afterAllocating = (action) =>
  altered((sound, region) => {
    const { memory } = region
    return {
      allocate(bytes, alignment) {
        const pointer = sound.allocate(bytes, alignment)
        if (pointer !== 0) action({ pointer, bytes, region, firstMemory: memory })
        return pointer
      },
    }
  })

test.each([
  ['blocks that overlap', overlapping, 'do not overlap'],
  ['no merging', neverMerges, 'largest block of a new heap'],
  ['an alignment ignored', altered((sound) => ({ allocate: (bytes) => sound.allocate(bytes, 8) })), 'aligned'],
  [
    'a size that wraps at 16 bits',
    altered((sound) => ({ allocate: (bytes, to) => sound.allocate(bytes & 0xffff || 1, to) })),
    'as large as',
  ],
  ['a region taken to start at 0', withRegion(() => ({ start: 0 })), 'inside the region'],
  [
    'bytes used and not acquired',
    withRegion((region) => (region.release ? { acquire: () => true } : {})),
    'does not throw',
  ],
  [
    'a double free let through',
    altered((sound) => ({ deallocate: (pointer) => sound.deallocate(pointer) || true })),
    'is refused',
  ],
  [
    'a header written over a neighbour',
    afterAllocating(
      ({ pointer, region }) =>
        pointer > region.start && region.acquire(pointer - 1, 1) && region.memory.setUint8(pointer - 1, 0),
    ),
    'holds what was written',
  ],
  [
    'a header written before the region',
    afterAllocating(({ pointer, region }) => pointer === region.start && region.memory.setUint8(pointer - 1, 0)),
    'left alone',
  ],
  [
    'a memory kept across growth',
    afterAllocating(({ pointer, firstMemory }) => firstMemory.setUint8(pointer, 0)),
    'does not throw',
  ],
  ['a resize in place over a neighbour', altered(() => ({ resize: () => true })), 'as large as'],
  [
    'a walk that leaves blocks out',
    altered((sound) => ({ blocks: () => [...sound.blocks()].slice(0, 3) })),
    'show the live blocks',
  ],
  ['NULL for everything', altered(() => ({ allocate: () => 0, blocks: () => [] })), 'ample room'],
  [
    'NULL for odd sizes',
    altered((sound) => ({ allocate: (bytes, to) => (bytes % 2 ? 0 : sound.allocate(bytes, to)) })),
    'ample room',
  ],
])('%s is caught', (_fault, broken, rule) => {
  expectCaught(checkScheme, broken, bestFit, rule, 10)
})
