import { memorySwap } from '@mem/pager'
import { fileSwap } from '@mem/pager/node'
import { expect, test } from 'vitest'
import { checkSwapStore, checkSwapStoreAsync } from '../../src/index.ts'
import { expectCaught, failureOf } from './expect-caught.ts'

const HUGE = { size: 2 ** 33, runs: 20 }

test.each([memorySwap, fileSwap])('%o passes, past 4 GiB too', (open) => {
  expect(checkSwapStore(open).calls).toBeGreaterThan(3000)
  expect(checkSwapStore(open, HUGE).calls).toBeGreaterThan(500)
})

/** `memorySwap`, with the methods that `change` returns in place of its own. */
const altered = (change) => (options) => {
  const sound = memorySwap(options)
  const read = (position, into) => sound.read(position, into)
  const write = (position, from) => sound.write(position, from)
  return { size: sound.size, read, write, close() {}, ...change({ read, write }) }
}

const losesThirdWrite = altered(({ write }) => {
  let count = 0
  return { write: (position, from) => (++count === 3 ? from.length : write(position, from)) }
})

const keepsItsArgument = altered(({ read, write }) => {
  let pending = () => {}
  const after = (action) => (position, bytes) => {
    pending()
    pending = () => {}
    return action(position, bytes)
  }
  const defer = (position, from) => {
    pending = () => write(position, from)
    return from.length
  }
  return { read: after(read), write: after(defer) }
})

const closesOnce = altered(() => {
  let file = {}
  return {
    close() {
      file.closed = true
      file = null
    },
  }
})

test.each([
  ['a lost write', losesThirdWrite, 'last written'],
  ['a write that keeps its argument', keepsItsArgument, 'last written'],
  [
    'a short write counted as whole',
    altered(({ write }) => ({ write: (at, from) => write(at, from.subarray(0, 4096)) && from.length })),
    'last written',
  ],
  [
    'a byteOffset ignored',
    altered(({ write }) => ({ write: (at, from) => write(at, new Uint8Array(from.buffer, 0, from.length)) })),
    'last written',
  ],
  [
    'a read past its view',
    altered(({ read }) => ({ read: (at, into) => new Uint8Array(into.buffer).fill(1) && read(at, into) })),
    'outside its own',
  ],
  [
    'a write that spoils its argument',
    altered(({ write }) => ({ write: (at, from) => write(at, from) && from.fill(0).length })),
    'as it was',
  ],
  ['a count left out', altered(({ write }) => ({ write: (at, from) => void write(at, from) })), 'how many bytes'],
  ['a size left out', altered(() => ({ size: undefined })), 'Its size'],
  ['a second close that throws', closesOnce, 'Closing twice'],
])('%s is caught', (_fault, broken, rule) => {
  expectCaught(checkSwapStore, broken, memorySwap, rule, 16)
})

test('positions cut to 32 bits are caught in a large store', () => {
  const broken = altered(({ read, write }) => ({
    read: (at, into) => read(at >>> 0, into),
    write: (at, from) => write(at >>> 0, from),
  }))
  expectCaught((open) => checkSwapStore(open, HUGE), broken, memorySwap, 'last written', 16)
})

test('every store is closed, those of failed runs too', () => {
  const open = new Set()
  const tracked = (options) => {
    const store = { ...losesThirdWrite(options), close: () => open.delete(store) }
    open.add(store)
    return store
  }
  expect(failureOf(() => checkSwapStore(tracked)).code).toBe('RULE_BROKEN')
  expect(open.size).toBe(0)
})

test('a store that opens with a promise takes the async kit', async () => {
  const later = (open) => async (options) => open(options)
  expect(() => checkSwapStore(later(memorySwap))).toThrow('checkSwapStoreAsync')
  expect(await checkSwapStoreAsync(later(memorySwap), { runs: 5 })).toMatchObject({ kind: 'store', runs: 5 })
  await expect(checkSwapStoreAsync(later(losesThirdWrite))).rejects.toThrow('await open(')
  await expect(checkSwapStoreAsync(() => Promise.reject(new Error('no disk')))).rejects.toThrow(
    'It threw Error: no disk',
  )
})
