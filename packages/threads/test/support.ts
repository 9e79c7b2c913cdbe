import { expect } from 'vitest'
import { bundle } from '../../../tools/bundle.ts'
import { yieldNow } from '../src/index.ts'

/** Matches an error with this code, whose message has these words. */
export const failure = (code, words = '') => expect.objectContaining({ code, message: expect.stringContaining(words) })

/** The code of the error that `body` throws, or `'ok'`. */
export function* outcome(body) {
  try {
    yield* body()
    return 'ok'
  } catch (error) {
    return error.code ?? error
  }
}

export function* turns(count) {
  for (let turn = 0; turn < count; turn++) yield* yieldNow()
}

export function* joinAll(threads) {
  const results = []
  for (const thread of threads) results.push(yield* thread.join())
  return results
}

export const range = (count) => [...Array(count).keys()]

export function thrown(call) {
  try {
    call()
  } catch (error) {
    return error
  }
  return expect.unreachable('nothing was thrown')
}

/** The package as one script that defines `mem`: a second copy, or one for another process or a page. */
export const bundled = () => bundle(new URL('../src/index.ts', import.meta.url))
