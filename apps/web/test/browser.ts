/** What the tests of the page share. */
import { chromium } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { chromiumOptions } from '../../../tools/chromium.ts'
import { MEM } from '../../cli/test/mem.ts'
import { startViewer } from './viewer.ts'

export const browserOptions = chromiumOptions('the viewer')
export const PHONE = { viewport: { width: 390, height: 844 } }

/** Keeps a browser and a `mem view` for the tests of a suite, and gives the function that opens a page. */
export function useViewer() {
  let [browser, viewer] = []
  beforeAll(async () => {
    ;[browser, viewer] = await Promise.all([chromium.launch(browserOptions), startViewer(MEM)])
  })
  afterAll(async () => {
    viewer.stop()
    await browser.close()
  })

  /** A page that fails its test if it logs a problem, or asks another host for anything. */
  async function open(hash = '', url = viewer.url, options = {}) {
    const page = await browser.newPage(options)
    page.setDefaultTimeout(90_000)
    const problems = []
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()))
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()))
    onTestFinished(async () => {
      await page.close()
      expect(problems).toEqual([])
    })
    await page.goto(`${url}/#${hash}`)
    await page.waitForSelector('.view:not([hidden])')
    return page
  }

  return open
}

export const figures = (page, within) =>
  page.$$eval(`${within} [data-figure]`, (all) =>
    Object.fromEntries(all.map(({ dataset, value }) => [dataset.figure, Number(value)])),
  )

export function drop(page, name, content) {
  return page.evaluate(
    ([name, bytes]) => {
      const dataTransfer = new DataTransfer()
      dataTransfer.items.add(new File([Uint8Array.from(bytes)], name))
      dispatchEvent(new DragEvent('drop', { dataTransfer }))
    },
    [name, [...Buffer.from(content)]],
  )
}

/** What reaches past the screen or past its plot, outside a box that scrolls. */
export const overflowing = (page) =>
  page.$$eval('.masthead *, .view:not([hidden]) *:not(.scroller *, .u-wrap *, option, optgroup)', (all) =>
    all.flatMap((element) => {
      const { right, bottom } = element.getBoundingClientRect()
      const plot = element.closest('.plot')?.getBoundingClientRect()
      return right > (plot?.right ?? 390) + 1 || bottom > (plot?.bottom ?? bottom) + 1
        ? element.outerHTML.slice(0, 80)
        : []
    }),
  )
