import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, expect, onTestFinished, test } from 'vitest'
import { folderWith, holding, json, MEM, mem } from '../../cli/test/mem.ts'
import { compileText, toolchain } from '../../wasm/test/c.ts'
import { browserOptions, drop, figures, overflowing, PHONE, useViewer } from './browser.ts'
import { startViewer } from './viewer.ts'

const example = (name) => fileURLToPath(new URL(`../../../examples/${name}.wasm`, import.meta.url))
const END = 'event=99999999'
const QUEUE = `view=machine&work=queue.wasm&${END}`

/** (module (memory 1) (func (export "_start") (loop (br 0)))) */
const SPIN = Buffer.from(
  '0061736d01000000010401600000030201000503010001070a01065f737461727400000a0901070003400c000b0b',
  'hex',
)

const verdict = (page, text) => page.waitForSelector(`#machine[aria-busy=false] .verdict:has-text("${text}")`)
const table = (page, name) =>
  page.$$eval(`.${name} tbody tr`, (rows) => rows.map(({ cells }) => [...cells].map((cell) => cell.textContent)))

async function toEnd(page) {
  await page.focus('#machine [name=position]')
  await page.keyboard.press('End')
}

describe.skipIf(!browserOptions)('programs in the Machine view', () => {
  const open = useViewer()

  /** A page at the end of a C program, once its verdict has this text. */
  async function run(source, text) {
    const [page, module] = await Promise.all([open(QUEUE), compileText(source)])
    await verdict(page, 'status 0')
    await page.setInputFiles('#file', { name: 'prog.wasm', mimeType: '', buffer: Buffer.from(module) })
    await verdict(page, text)
    await toEnd(page)
    return page
  }

  test('the figures and the output are those of mem run, under the chosen policies', async () => {
    const page = await open(`view=machine&work=sort.wasm&args=40000&memory=131072&eviction=fifo&scheduling=mlfq&${END}`)
    await verdict(page, 'Exits with status 0')
    const report = join(folderWith({}), 'report.json')
    const options = ['--memory', '128K', '--swap', '32M', '--policy', 'fifo', '--scheduling', 'mlfq']
    const { stdout } = mem(['run', example('sort'), ...options, '--report', report, '--', '40000'])
    const { faults, switches } = JSON.parse(readFileSync(report, 'utf8'))
    // Here it writes to a terminal, line by line, which can cost a fault or two. The default policy saves dozens.
    expect(await figures(page, '#machine')).toMatchObject({ faults: expect.closeTo(faults, -1), switches })
    expect(await page.textContent('.output')).toBe(stdout)
  })

  test('the policies apply to traces too, where the preset has a choice', async () => {
    const trace = join(folderWith({ 'big.rep': holding(12, 2 ** 18) }), 'big.rep')
    const page = await open(QUEUE)
    await page.setInputFiles('#file', trace)
    await verdict(page, 'every byte verified')
    await page.selectOption('[name=memory]', '2 MiB')
    await page.selectOption('[name=eviction]', 'random')
    await verdict(page, 'every byte verified')
    await toEnd(page)
    const [usual, { faults, swapIns }] = [[], ['--policy', 'random']].map((policy) =>
      json(['replay', trace, '--memory', '2M', ...policy]),
    )
    expect(faults).not.toBe(usual.faults)
    expect(await figures(page, '#machine')).toMatchObject({ faults, swapIns })
    expect(await page.isVisible('.program')).toBe(false)
    await page.selectOption('[name=preset]', 'paged')
    expect(await page.isDisabled('[name=eviction]')).toBe(true)
    await page.selectOption('[name=work]', 'scenario-3')
    await verdict(page, 'Passed')
  })

  test('the philosophers deadlock under random scheduling, as mem run reports it, and fit a phone', async () => {
    const page = await open('view=machine&work=philosophers.wasm', undefined, PHONE)
    await verdict(page, 'status 0')
    await page.selectOption('[name=scheduling]', 'random')
    await verdict(page, 'deadlock')
    await toEnd(page)
    const { stderr } = mem(['run', example('philosophers'), '--scheduling', 'random', '--virtual-time'])
    expect(stderr).toMatch(/philosophers\.c:\d+/)
    await page.waitForFunction(() => location.hash.includes('event='))
    for (const shown of [page, await open(new URL(page.url()).hash.slice(1))]) {
      await verdict(shown, 'deadlock')
      expect(await shown.textContent('.trouble pre')).toBe(stderr.trim())
      expect(await shown.textContent('.trouble p')).toBe(
        'thread 1 → fork2 → thread 2 → fork3 → thread 3 → fork4 → thread 4 → fork5 → thread 5 → fork1 → thread 1',
      )
      expect(await table(shown, 'locks')).toEqual(
        [1, 2, 3, 4, 5].map((seat) => [`fork${seat} mutex`, `thread ${seat}`, `thread ${seat - 1 || 5}`]),
      )
    }
    await expect.poll(() => overflowing(page), { timeout: 20_000 }).toEqual([])
    await page.keyboard.press('Home')
    expect(await page.isVisible('.trouble')).toBe(false)
    await page.fill('[name=args]', 'ordered')
    await page.keyboard.press('Enter')
    await verdict(page, 'status 0')
  })

  test("each line of the queue's output is written by the holder of its lock", async () => {
    const page = await open('view=machine&work=queue.wasm&event=0')
    await verdict(page, 'status 0')
    const writes = await page.evaluate(() => {
      const text = (selector) => document.querySelector(selector)?.textContent
      const seen = []
      for (let before = ''; !before.includes('add up'); before = text('.output')) {
        document.querySelector('#machine [name=forward]').click()
        if (!text('.output').slice(before.length).includes('in the queue')) continue
        seen.push([text('.locks tr:last-child td'), text('.states tr:has(.running) th')])
      }
      return seen
    })
    expect(writes).toHaveLength(24)
    for (const [holder, running] of writes) expect(holder).toBe(running)
    await toEnd(page)
    expect((await table(page, 'states')).map(([, state]) => state)).toEqual([
      'ends the program',
      ...Array(4).fill('ended'),
    ])
    await page.keyboard.press('Home')
    for (let step = 0; step < 30; step++) await page.keyboard.press('ArrowRight')
    expect((await table(page, 'states')).map(([, state]) => state)).toContain('sleeps')
  })

  test('a module that is named to mem view is shown first, whatever its name', async () => {
    const named = await startViewer(MEM, [join(folderWith({ 'a.out': readFileSync(example('queue')) }), 'a.out')])
    onTestFinished(named.stop)
    const page = await open('', named.url)
    await verdict(page, 'status 0')
    expect(await page.textContent('[name=work] :checked')).toContain('a.out')
  })

  test('a bad module is refused, and one that spins is replaced, or stopped by the button or the clock', async () => {
    const page = await open(QUEUE)
    await page.clock.install()
    await drop(page, 'bad.wasm', 'int main() {}')
    await verdict(page, 'WebAssembly')
    expect(await page.isVisible('.program')).toBe(false)
    const spin = async () => {
      await drop(page, 'spin.wasm', SPIN)
      await page.waitForSelector('.verdict:has-text("events…")')
    }
    await spin()
    await page.click('[name=stop]')
    await verdict(page, 'Stopped, before its end')
    await spin()
    await page.clock.fastForward(20_000)
    await verdict(page, 'Stopped after 20 seconds')
    await spin()
    await page.selectOption('[name=work]', 'queue.wasm')
    await verdict(page, 'status 0')
  })

  describe.skipIf(!toolchain)('from C', () => {
    const HEADERS = '#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>\n#line 1\n'

    test('a segmentation fault keeps its line, its output as text, and the locks that were held', async () => {
      const source = `${HEADERS}pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
        int main(int argc, char **argv) {
          for (int i = 0; i < argc; i++) printf("<b>%s\\n", argv[i]);
          pthread_mutex_lock(&guard);
          return argc > 1 ? argc : *(int *)4;
        }`
      const page = await run(source, 'status 139: prog.c:5: segmentation fault')
      expect(await page.textContent('.trouble pre')).toContain('in main (prog.c:5)')
      expect(await table(page, 'locks')).toEqual([['guard mutex', 'main', '']])
      await page.fill('[name=args]', `one "t w o" it's`)
      await page.keyboard.press('Enter')
      await verdict(page, 'Exits with status 4')
      await toEnd(page)
      expect(await page.textContent('.output')).toBe("<b>prog.wasm\n<b>one\n<b>t w o\n<b>it's\n")
    })

    test('endless events and output are cut short', async () => {
      const source = `${HEADERS}int main(void) { for (int i = 0;; i++) { free(malloc(8)); if (i < 3000) puts("y"); } }`
      const page = await open(QUEUE)
      // So that the limit on time cannot come first, however busy the computer is.
      await page.clock.install()
      await page.clock.pauseAt(Date.now() + 60_000)
      await drop(page, 'endless.wasm', await compileText(source))
      await verdict(page, 'Stopped after 500,000 events')
      await toEnd(page)
      expect(await page.textContent('.output')).toBe(
        `${'y\n'.repeat(2000)}The rest is left out, after 4,000 characters.`,
      )
    })

    test('endless threads are cut short', async () => {
      const source = `${HEADERS}void *nothing(void *unused) { return NULL; }
        int main(void) { for (pthread_t other;;) pthread_create(&other, NULL, nothing, NULL), pthread_join(other, NULL); }`
      expect(await table(await run(source, 'Stopped after 200 threads'), 'states')).toHaveLength(200)
    })
  })
})
