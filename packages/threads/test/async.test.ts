import { readFile } from 'node:fs/promises'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { chromiumOptions } from '../../../tools/chromium.ts'
import { checkpoint, currentThread, now, run, runAsync, sleep, spawn, wait, yieldNow } from '../src/index.ts'
import { bundled, failure, joinAll, outcome, range } from './support.ts'

const never = () => new Promise(() => {})

test('wait gives a value or throws, sleep takes real time, and a result can be a promise', async () => {
  let promise
  const results = await runAsync(function* () {
    promise = spawn(function* () {
      yield* sleep(20)
      return now()
    }).toPromise()
    return [yield* wait(Promise.resolve(1)), yield* outcome(() => wait(Promise.reject({ code: 'NO' })))]
  })
  expect(results).toEqual([1, 'NO'])
  expect(await promise).toBeGreaterThanOrEqual(20)
})

test('under run, a wait for a promise says to use runAsync', () => {
  expect(() => run(() => wait(never))).toThrow(failure('ENOTSUP', 'runAsync'))
})

test.each([yieldNow, checkpoint])('timers and I/O go on while threads spin on %o', async (pause) => {
  let pending = 2
  setTimeout(() => pending--, 5)
  readFile(new URL(import.meta.url)).then(() => pending--)
  function* spin() {
    while (pending > 0) yield* pause()
  }
  await runAsync(() => joinAll(range(3).map(() => spawn(spin))))
  expect(pending).toBe(0)
})

test("the host's turns do not alter the schedule", async () => {
  function* main() {
    let hash = 0
    function* work(id) {
      for (let step = 0; step < 200_000; step++) {
        yield* checkpoint()
        hash = (Math.imul(hash, 31) + id) | 0
      }
    }
    yield* joinAll([1, 2, 3].map((id) => spawn(work, id)))
    return hash
  }
  expect(await runAsync(main, { quantum: 77 })).toBe(run(main, { quantum: 77 }))
})

test('a signal stops a run or a thread; a cancellation or a timeout aborts what it waits for', async () => {
  const signals = []
  const hang = (signal) => signals.push(signal) && never()
  const [whole, one] = [new AbortController(), new AbortController()]
  const running = runAsync(
    function* () {
      const thread = spawn({ signal: one.signal }, wait, hang)
      expect(yield* outcome(() => wait(hang, { timeout: 2 }))).toBe('ETIMEDOUT')
      setTimeout(() => one.abort())
      expect(yield* outcome(() => thread.join())).toBe('ECANCELED')
      setTimeout(() => whole.abort(new Error('enough')))
      yield* wait(hang(currentThread().signal))
    },
    { signal: whole.signal },
  )
  await expect(running).rejects.toThrow('enough')
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true, true])
})

test('two runs at once keep their threads apart', async () => {
  function* count(step) {
    const me = currentThread()
    for (const _ of range(5)) yield* sleep(step)
    return currentThread() === me
  }
  expect(await Promise.all([1, 2].map((step) => runAsync(() => count(step))))).toEqual([true, true])
})

const browserOptions = chromiumOptions('threads in a browser')

test.skipIf(!browserOptions)('in a browser, timers and frames go on while threads spin', async () => {
  const browser = await chromium.launch(browserOptions)
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  await page.addScriptTag({ content: bundled() })
  const events = await page.evaluate(() =>
    mem.runAsync(function* () {
      const events = []
      setTimeout(() => events.push('timer'), 5)
      requestAnimationFrame(() => events.push('frame'))
      while (events.length < 2) yield* mem.yieldNow()
      return events.sort()
    }),
  )
  expect(events).toEqual(['frame', 'timer'])
})
