/** How long the Heap view takes to show another op of a 120,000-op trace, from the slider's move to the drawing. */
import { chromium } from 'playwright-core'
import { printFigure, printTable, QUICK } from '../../../tools/bench/index.ts'
import { chromiumOptions } from '../../../tools/chromium.ts'
import { seek, showing, startViewer } from '../test/viewer.ts'

const OPS = 120_000
const SEEKS = QUICK ? 2 : 60
const browserOptions = chromiumOptions('the seek benchmark')

if (browserOptions) {
  const [browser, viewer] = await Promise.all([chromium.launch(browserOptions), startViewer('../cli/dist/mem.js')])
  const rows: [string, number, number, number][] = []
  for (const trace of ['sqlite', 'jq']) {
    const page = await browser.newPage()
    await page.goto(`${viewer.url}/#view=heap&trace=${trace}&op=${OPS}`)
    await showing(page, OPS)
    const times: number[] = []
    for (let step = 1; step <= SEEKS; step++) times.push(await seek(page, (step * 74_161) % OPS))
    times.sort((one, other) => one - other)
    rows.push([trace, times[SEEKS >> 1], times[Math.floor(SEEKS * 0.95)], times[SEEKS - 1]])
    await page.close()
  }
  await browser.close()
  viewer.stop()
  printTable('A seek, both heaps, ms', [['trace', 'median', '95th percentile', 'slowest'], ...rows])
  printFigure('the slowest seek, ms', Math.max(...rows.map((row) => row[3])))
}
