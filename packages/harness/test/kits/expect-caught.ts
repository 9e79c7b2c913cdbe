import assert from 'node:assert'
import { createHeap } from '@mem/allocator'
import { createPager } from '@mem/pager'
import { expect } from 'vitest'

export function failureOf(check) {
  try {
    check()
  } catch (error) {
    return error
  }
  return expect.unreachable('the kit passed a broken part')
}

/** Runs a reproduction as if it were pasted into a module, with `part` under each name that one may use. */
export function paste(reproduction, part) {
  const scope = { assert, createHeap, createPager, scheme: part, policy: part, open: part }
  const body = reproduction.replace(/^import .*$/gm, '')
  new Function(...Object.keys(scope), body)(...Object.values(scope))
}

/** The kit names `rule`, in a few lines that fail for `broken` and pass for `sound`. */
export function expectCaught(kit, broken, sound, rule, mostLines) {
  const error = failureOf(() => kit(broken))
  expect(error, error.stack).toMatchObject({ code: 'RULE_BROKEN', rule: expect.stringContaining(rule) })
  expect(error.reproduction.split('\n').length, error.message).toBeLessThanOrEqual(mostLines)
  expect(() => paste(error.reproduction, broken), error.message).toThrow()
  expect(() => paste(error.reproduction, sound), error.message).not.toThrow()
}
