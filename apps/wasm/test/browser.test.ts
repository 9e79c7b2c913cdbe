import { chromium } from 'playwright-core'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { bundle } from '../../../tools/bundle.ts'
import { chromiumOptions, serveBlankPage } from '../../../tools/chromium.ts'
import { assemble } from './assemble.ts'

const browserOptions = chromiumOptions('a program in a browser')
const WORDS = 2 ** 20

/** Stores the number of each of a million words in it, sums them, sleeps, copies its input to its output, and exits. */
const PROGRAM = assemble(`(module
  (import "wasi_snapshot_preview1" "fd_read" (func $read (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "poll_oneoff" (func $poll (param i32 i32 i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32)))
  (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
  (memory 65)
  (global $sum (export "sum") (mut i64) (i64.const 0))
  (data (i32.const 0) "\\00\\01\\00\\00\\64") ;; an iovec: 100 bytes at 256
  (data (i32.const 88) "\\40\\42\\0f") ;; the subscription at 64 waits for a millisecond
  (func (export "_start") (local $word i32)
    (drop (call $random (i32.const 65536) (i32.const 100000)))
    (loop
      (i32.store offset=65536 (i32.shl (local.get $word) (i32.const 2)) (local.get $word))
      (br_if 0 (i32.ne (local.tee $word (i32.add (local.get $word) (i32.const 1))) (i32.const ${WORDS}))))
    (loop
      (global.set $sum (i64.add (global.get $sum) (i64.load32_u offset=65532 (i32.shl (local.get $word) (i32.const 2)))))
      (br_if 0 (local.tee $word (i32.sub (local.get $word) (i32.const 1)))))
    (drop (call $poll (i32.const 64) (i32.const 128) (i32.const 1) (i32.const 8)))
    (drop (call $read (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 4)))
    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8)))
    (call $exit (i32.const 3))))`)

async function runOnOpfs(bytes, size) {
  const swap = await pager.opfsSwap({ size })
  const program = wasm.loadProgram(Uint8Array.from(bytes), { memory: 256 << 10, swap, stdin: 'héllo\n' })
  try {
    const status = program.run()
    return { status, sum: Number(program.exports.sum.value), swapIns: program.machine.stats().swapIns }
  } finally {
    program.close()
  }
}

describe.skipIf(!browserOptions)('in a worker in Chromium', () => {
  let [browser, server, libraries] = []
  beforeAll(async () => {
    ;[browser, server] = await Promise.all([chromium.launch(browserOptions), serveBlankPage()])
    const entries = { pager: '../../../packages/pager/src/index.ts', wasm: '../src/browser.ts' }
    libraries = Object.entries(entries).map(
      ([name, path]) => `${bundle(new URL(path, import.meta.url))}; self.${name} = mem;`,
    )
  })
  afterAll(async () => {
    await browser.close()
    server.close()
  })

  /** What `work` gives or throws in a new worker, and the arguments of its calls of `console.log`. */
  async function inWorker(work, ...args) {
    const source = `${libraries.join('\n')}
      const logged = []
      console.log = (...args) => logged.push(args)
      ;(${work})(...${JSON.stringify(args)})
        .catch(({ name, code, message }) => ({ name, code, message }))
        .then((result) => postMessage({ ...result, logged }))`
    const page = await browser.newPage()
    await page.goto(server.url)
    const start = (source) =>
      new Promise((resolve, reject) => {
        const worker = new Worker(URL.createObjectURL(new Blob([source])))
        worker.onmessage = ({ data }) => resolve(data)
        worker.onerror = ({ message }) => reject(new Error(message))
      })
    return page.evaluate(start, source)
  }

  test('a program of 4 MiB runs in 256 KiB, with OPFS as swap', async () => {
    const { swapIns, ...rest } = await inWorker(runOnOpfs, [...PROGRAM], 32 << 20)
    expect(rest).toEqual({ status: 3, sum: (WORDS * (WORDS - 1)) / 2, logged: [['%s', 'héllo']] })
    expect(swapIns).toBeGreaterThan(900)
  })

  test('a full swap ends it', async () => {
    expect(await inWorker(runOnOpfs, [...PROGRAM], 1 << 20)).toMatchObject({ name: 'SwapError', code: 'FULL' })
  })

  test.for([
    ['SIGSEGV', 'i32.const -1 i32.load drop'],
    ['STACK_OVERFLOW', 'call 0'],
  ])('a bug is a %s, with the default swap', async ([code, body]) => {
    const bytes = assemble(`(module (memory 1) (func (export "_start") ${body}))`)
    const run = async (bytes) => wasm.loadProgram(Uint8Array.from(bytes)).run()
    expect(await inWorker(run, [...bytes])).toMatchObject({ name: 'ProgramError', code })
  })
})
