import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { preview } from 'vite'
import { describe, expect, onTestFinished, test } from 'vitest'
import { bundle } from '../../../tools/bundle.ts'
import { folderWith, json, MEM, mem, SMALL } from '../../cli/test/mem.ts'
import { browserOptions, drop, figures, overflowing, PHONE, useViewer } from './browser.ts'
import { seek, showing, startViewer } from './viewer.ts'

const bundled = (name) => fileURLToPath(new URL(`../../../packages/harness/traces/${name}.gz`, import.meta.url))
const CC1_OPS = 68_821

describe.skipIf(!browserOptions)('the viewer', () => {
  const open = useViewer()

  /** All that the two heaps show: their text, and their pixels. */
  const appearance = (page) =>
    page.evaluate(async () => {
      await new Promise(requestAnimationFrame)
      return [...document.querySelectorAll('.pane')].map(
        (pane) => pane.textContent + pane.querySelector('canvas').toDataURL(),
      )
    })

  test('opens on an example, already playing, with nothing in the way, and obeys its keys', async () => {
    const page = await open()
    await page.waitForFunction(() => document.querySelector('.pane').dataset.op > 0)
    expect(await page.isVisible('#drop')).toBe(false)
    await page.keyboard.press('Home')
    await page.keyboard.press('ArrowRight')
    await showing(page, 1)
    await page.keyboard.press('t')
    expect(await page.getAttribute('html', 'data-theme')).toBe('dark')
    await page.keyboard.press('3')
    await page.waitForSelector('.counts tbody tr')
  })

  test("the heaps' figures are those of mem compare", async () => {
    const page = await open(`view=heap&trace=cc1&left=fast&right=compact&op=${CC1_OPS}`)
    await showing(page, CC1_OPS)
    const rows = json(['compare', bundled('cc1.rep'), '--scheme', 'fast,compact'])
    for (const [index, { peakLiveBytes, peakFootprint, utilization }] of rows.entries()) {
      expect(await figures(page, `.pane.${['left', 'right'][index]}`)).toMatchObject({
        peakLiveBytes,
        peakFootprint,
        utilization,
      })
    }
  })

  test("the machine's figures are those of mem replay", async () => {
    const page = await open('view=machine&work=cc1&memory=2097152&event=99999999')
    await page.waitForSelector('#machine[aria-busy=false] [data-figure]')
    const { faults, swapIns, swapOuts, switches } = json(['replay', bundled('cc1.rep'), '--memory', '2M'])
    expect(swapIns).toBeGreaterThan(0)
    expect(await figures(page, '#machine')).toMatchObject({ faults, swapIns, swapOuts, switches })
  })

  test("the policies' figures are those of mem pages", async () => {
    const page = await open('view=policies&policies=fifo,lru,lirs&frames=8')
    await page.waitForSelector('.counts tbody tr')
    const shown = await page.$$eval('.counts tbody tr', (rows) =>
      rows.map(({ cells }) => [0, 2, 4].map((at) => cells[at].textContent.replace(',', ''))),
    )
    const rows = json(['pages', bundled('sort.rw'), '--frames', '8', '--policy', 'fifo,lru,lirs,opt'])
    expect(shown).toEqual(rows.map(({ policy, faults, writebacks }) => [policy, String(faults), String(writebacks)]))
  })

  test('a typed reference string is stepped through, and the link brings it back', async () => {
    const page = await open('view=policies')
    await page.fill('[name=string]', '7, 0, 1, 2, 0, 3, 0, 4, 2, 3, 0, 3, 2, 1, 2, 0, 1, 7, 0, 1')
    await page.waitForSelector('.steps td')
    await page.selectOption('[name=policy]', 'lru')
    await page.waitForSelector('.steps[aria-busy=false]')
    for (let step = 0; step < 6; step++) await page.click('.steps [name=forward]')
    await page.waitForFunction(() => location.hash.includes('step=6'))
    for (const shown of [page, await open(new URL(page.url()).hash.slice(1))]) {
      await shown.waitForSelector('.steps .now')
      expect(await shown.locator('.steps .frame .now').allTextContents()).toEqual(['2', '0', '3'])
      expect(await shown.locator('.steps .faults span:visible').count()).toBe(5)
      await shown.keyboard.press('End')
      expect(await shown.textContent('.story')).toContain('12 faults in 20 references')
    }
    await page.fill('[name=string]', '7 0 <b>x')
    await page.waitForSelector('.steps .failed:has-text("<b>x")')
  })

  test('every view fits a phone, with all of its legends', async () => {
    const page = await open('view=heap&trace=cc1&op=100', undefined, PHONE)
    for (const [hash, ready] of [
      ['view=heap&trace=cc1&op=100', '#heap .u-legend'],
      ['view=machine&work=cc1&event=99999999', '#machine[aria-busy=false] [data-figure]'],
      ['view=policies&trace=typed&policies=fifo,lru,clock,random,sieve,s3fifo,arc,lirs', '#policies .u-legend'],
    ]) {
      await page.goto(new URL(`#${hash}`, page.url()).href)
      await page.waitForSelector(ready)
      await expect.poll(() => overflowing(page), { timeout: 20_000 }).toEqual([])
    }
  })

  test('a link that arrives just as the page is about to rewrite its address is followed', async () => {
    const page = await open('view=heap&trace=empty')
    await page.waitForFunction(() => location.hash.includes('left='))
    await page.evaluate(async () => {
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
      await sleep(500)
      // The page is kept busy until both timers are due, so its own runs after the link has come, and before `hashchange`.
      setTimeout(() => location.assign('#view=policies&string=1+2+1'), 100)
      document.querySelector('[data-view=heap]').click()
      for (const end = performance.now() + 500; performance.now() < end; );
      await new Promise((resolve) => addEventListener('hashchange', resolve))
    })
    expect(await page.isVisible('#policies')).toBe(true)
    await page.waitForFunction(() => location.hash.includes('frames=3'))
    expect(await page.inputValue('[name=string]')).toBe('1 2 1')
  })

  test('a trace that is chosen straight after typing stays chosen', async () => {
    const page = await open('view=policies&trace=typed')
    const chosen = await page.evaluate(async () => {
      const [string, trace] = ['string', 'trace'].map((name) => document.querySelector(`#policies [name=${name}]`))
      string.dispatchEvent(new Event('input'))
      trace.value = 'sort'
      trace.dispatchEvent(new Event('change'))
      await new Promise((resolve) => setTimeout(resolve, 500))
      return trace.value
    })
    expect(chosen).toBe('sort')
  })

  test('a gzip of several members, and shared or resizable bytes, are read in the browser too', async () => {
    const page = await open('view=policies&trace=typed')
    await page.evaluate(
      `${bundle(new URL('../../../packages/harness/src/traces/index.ts', import.meta.url))}; globalThis.mem = mem; 0`,
    )
    // Stored as it is, the third member has the magic of a fourth inside it.
    const members = [
      gzipSync('1\n'),
      gzipSync(''),
      gzipSync(Buffer.from('# \x1f\x8b\x08\n2\n', 'latin1'), { level: 0 }),
      gzipSync('3\n'.repeat(99_998)),
    ]
    const lengths = await page.evaluate(
      async (packed) => {
        const shared = new Uint8Array(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer, 0, 3)
        const resizable = new Uint8Array(new ArrayBuffer(3, { maxByteLength: 9 }))
        for (const bytes of [shared, resizable]) bytes.set(new TextEncoder().encode('1 2'))
        async function* byteByByte() {
          for (const byte of packed) yield Uint8Array.of(byte)
        }
        const damaged = Uint8Array.from(packed, (byte, index) => (index === packed.length - 6 ? ~byte : byte))
        const sources = [
          shared,
          resizable,
          Uint8Array.from(packed),
          byteByByte(),
          Uint8Array.from(packed.slice(0, -3)),
          damaged,
        ]
        return Promise.all(
          sources.map((source) =>
            globalThis.mem.readTrace(source).then(
              ({ pages }) => pages.length,
              ({ code }) => code,
            ),
          ),
        )
      },
      [...Buffer.concat(members)],
    )
    expect(lengths).toEqual([2, 2, 100_000, 100_000, 'UNREADABLE', 'UNREADABLE'])
  })

  test.each([
    ['fast', 'compact'],
    ['tlsf', 'pagePacked'],
    ['doublyLinked', 'pageBlocks'],
    ['firstFit', 'fast'],
  ])('scrubbing %s and %s back and forth gives the same state', async (left, right) => {
    const page = await open(`view=heap&trace=cc1&left=${left}&right=${right}&op=${CC1_OPS}`)
    await showing(page, CC1_OPS)
    await seek(page, 20_000)
    const before = await appearance(page)
    for (const op of [60_000, 5, 19_999]) await seek(page, op)
    expect(await appearance(page)).not.toEqual(before)
    await seek(page, 20_000)
    expect(await appearance(page)).toEqual(before)
  })

  test('calls by hand show their headers bit by bit, and the link brings the view back', async () => {
    const page = await open('view=heap&trace=empty&left=fast&right=compact')
    await page.fill('.console input', 'p = malloc(30); q = malloc(31)')
    await page.keyboard.press('Enter')
    await page.waitForFunction(() => location.hash.includes('calls='))
    for (const shown of [page, await open(new URL(page.url()).hash.slice(1))]) {
      await shown.waitForSelector('.pane.right .inspector:has-text("33 bytes")')
      const bits = await shown.locator('.pane.right .bits').allTextContents()
      expect(bits).toEqual([(33).toString(2).padStart(13, '0'), '01', '0'])
    }
  })

  test('a dropped file is read, gzip and all, and its name stays text', async () => {
    const page = await open('trace=empty')
    const name = '<img src=x onerror=alert(1)>.gz'
    await drop(page, name, gzipSync(SMALL))
    await showing(page, 7)
    expect(await figures(page, '.pane.left')).toMatchObject({ peakLiveBytes: 896, liveBytes: 0 })
    expect(await page.textContent('#heap [name=trace] :checked')).toBe(name)
    await drop(page, 'refs', '1\n2\n1\n')
    await page.waitForSelector('#policies .about:has-text("3 references to 2 pages")')
  })

  test("a bad file gets the reader's message", async () => {
    const [page, name, content] = [await open('trace=empty'), '<b>bad.rep', 'a 0 8\na 1 <i>\n']
    await drop(page, name, content)
    const message = await page.textContent('.notice.problem')
    expect(message).toContain('<b>bad.rep:2: ')
    expect(mem(['replay', name], { cwd: folderWith({ [name]: content }) }).stderr).toContain(message)
  })

  test('a trace that is named to mem view is shown first', async () => {
    const named = await startViewer(MEM, [join(folderWith({ 'mine.rep': SMALL }), 'mine.rep')])
    onTestFinished(named.stop)
    const page = await open('', named.url)
    await showing(page, 7)
    expect(await page.textContent('#heap [name=trace] :checked')).toContain('mine')
  })

  test('a table that is named to mem view is read by its --column', async () => {
    const named = await startViewer(MEM, [join(folderWith({ t: 'at,page\n1,7\n2,7\n' }), 't'), '--column', 'page'])
    onTestFinished(named.stop)
    const page = await open('', named.url)
    await page.waitForSelector('#policies .about:has-text("2 references to 1 page")')
  })

  test('works as a static site, below any path, and fits a tablet', async () => {
    const site = await preview({
      root: fileURLToPath(new URL('..', import.meta.url)),
      base: '/any/where/',
      preview: { host: '127.0.0.1', port: 0 },
    })
    onTestFinished(() => site.close())
    const page = await open('op=100', site.resolvedUrls.local[0].slice(0, -1), {
      viewport: { width: 768, height: 1024 },
    })
    await showing(page, 100)
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(768)
  })
})
