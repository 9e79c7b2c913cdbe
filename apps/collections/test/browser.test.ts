import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { chromiumOptions, serveBlankPage } from '../../../tools/chromium.ts'

const browserOptions = chromiumOptions('a map in OPFS')

/** Fills a map until the origin's quota is reached, and reads it all back. */
const WORKER = `
  import { opfsSwap } from '@mem/pager'
  import { createMap } from './browser.ts'

  const map = createMap({ key: 'string', value: 'json', memory: 128 << 10, swap: await opfsSwap({ size: 2 ** 30 }) })
  const valueOf = (number) => ({ number, text: 'é'.repeat(number % 4 ? 50 : 3000) })
  let [added, code] = [0]
  try {
    for (; ; added++) map.set('key ' + added, valueOf(added))
  } catch (error) {
    code = error.code ?? String(error)
  }
  let right = 0
  for (const [key, value] of map) if (JSON.stringify(value) === JSON.stringify(valueOf(Number(key.slice(4))))) right++
  const iterators = map.keys().take(3).toArray().length
  postMessage({ code, added, right, size: map.size, iterators })
  map.close()`

test.skipIf(!browserOptions)('in Chromium, a map outgrows its budget in OPFS, and is whole at the quota', async () => {
  const stdin = { contents: WORKER, resolveDir: fileURLToPath(new URL('../src', import.meta.url)), loader: 'ts' }
  const tsconfig = fileURLToPath(new URL('../tsconfig.json', import.meta.url))
  const [{ text }] = buildSync({ stdin, tsconfig, bundle: true, format: 'esm', write: false }).outputFiles
  const [browser, server] = await Promise.all([chromium.launch(browserOptions), serveBlankPage()])
  onTestFinished(() => browser.close().finally(server.close))
  const page = await browser.newPage()
  await page.goto(server.url)
  const devtools = await page.context().newCDPSession(page)
  await devtools.send('Storage.overrideQuotaForOrigin', { origin: server.url, quotaSize: 2 ** 20 })
  const { added, ...rest } = await page.evaluate((source) => {
    const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }))
    return new Promise((resolve) => {
      const worker = new Worker(url, { type: 'module' })
      worker.onmessage = ({ data }) => resolve(data)
      worker.onerror = ({ message }) => resolve({ code: message })
    })
  }, text)
  expect(rest).toEqual({ code: 'FULL', right: added, size: added, iterators: 3 })
  expect(added).toBeGreaterThan(400)
})
