import { chromium } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { bundle } from '../../../tools/bundle.ts'
import { chromiumOptions, serveBlankPage } from '../../../tools/chromium.ts'
import { opfsSwap } from '../src/index.ts'

const browserOptions = chromiumOptions('the OPFS store')
const LIBRARY = bundle(new URL('../src/index.ts', import.meta.url))

/** Starts a worker in `page`, and gives a function that runs another in it. What they put in `self` stays. */
async function workerIn(page) {
  const source = `${LIBRARY}
    onmessage = async ({ data }) => postMessage(await eval(data).catch((error) => error.code ?? String(error)))`
  const worker = await page.evaluateHandle((source) => new Worker(URL.createObjectURL(new Blob([source]))), source)
  const ask = (worker, code) =>
    new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data)
      worker.postMessage(code)
    })
  return (work, ...args) => worker.evaluate(ask, `(${work})(${args})`)
}

async function start(salt, pages, memory = 8 * 4096) {
  self.pager = mem.createPager({ memory, swap: await mem.opfsSwap({ size: 2 ** 26 }) })
  self.space = pager.createSpace(2 ** 26)
  self.painted = 0
  for (; painted < pages; painted++) space.fill(painted * 4096, 1 + ((painted + salt) % 255), 4096)
  return pager.stats().swapOuts > 0
}

async function wrongPages(salt) {
  let wrong = 0
  for (let page = 0; page < painted; page++) {
    if (space.getUint8(page * 4096 + 99) !== 1 + ((page + salt) % 255)) wrong++
  }
  return wrong
}

async function countFiles() {
  const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle('mem-swap')
  return (await Array.fromAsync(folder.keys())).length
}

test('outside a worker, it says what to use', async () => {
  await expect(opfsSwap({ size: 1 })).rejects.toThrow('Under Node, use fileSwap')
})

describe.skipIf(!browserOptions)('in Chromium', () => {
  let [browser, server] = []
  beforeAll(async () => {
    ;[browser, server] = await Promise.all([chromium.launch(browserOptions), serveBlankPage()])
  })
  afterAll(async () => {
    await browser.close()
    server.close()
  })

  async function newTab(context) {
    const page = await context.newPage()
    await page.goto(server.url)
    return { page, call: await workerIn(page) }
  }

  test('two tabs swap to a file each, and no file outlives its pager or its tab for long', async () => {
    const context = await browser.newContext()
    const [first, second] = [await newTab(context), await newTab(context)]
    expect([await first.call(start, 1, 500), await second.call(start, 2, 500)]).toEqual([true, true])
    expect([await first.call(wrongPages, 1), await second.call(wrongPages, 2)]).toEqual([0, 0])
    expect(await first.call(countFiles)).toBe(2)
    await first.call(async () => pager.close())
    await expect.poll(() => first.call(countFiles)).toBe(1)
    await second.page.close()
    const reopen = async () => (await mem.opfsSwap({ size: 1 })).close()
    await expect
      .poll(() => first.call(reopen).then(() => first.call(countFiles)), { timeout: 20_000 })
      .toBeLessThanOrEqual(0)
  })

  test('frames may lie in a resizable buffer', async () => {
    const { call } = await newTab(await browser.newContext())
    expect(await call(start, 1, 50, 'new ArrayBuffer(8 * 4096, { maxByteLength: 2 ** 20 })')).toBe(true)
    expect(await call(wrongPages, 1)).toBe(0)
  })

  test('at the quota, it is out of space, and no page is lost', async () => {
    const context = await browser.newContext()
    const { page, call } = await newTab(context)
    const devtools = await context.newCDPSession(page)
    await devtools.send('Storage.overrideQuotaForOrigin', { origin: server.url, quotaSize: 2 ** 21 })
    expect(await call(start, 1, 16_000)).toBe('FULL')
    expect(await call(wrongPages, 1)).toBe(0)
  })
})
