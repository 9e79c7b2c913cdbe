/** Drives the built page, as `mem view` serves it. */
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import type { Page } from 'playwright-core'

/** Starts `mem view` from the command at `mem`. */
export async function startViewer(mem: string, args: string[] = [], [runtime, ...flags] = [process.execPath]) {
  const server = spawn(runtime, [...flags, mem, 'view', ...args], { stdio: ['ignore', 'pipe', 'ignore'] })
  const [line] = await once(server.stdout, 'data')
  return { url: String(line).trim(), stop: () => server.kill() }
}

/** Waits until both heaps show `op`. */
export function showing(page: Page, op: number) {
  return page.waitForFunction(
    (op) => document.querySelectorAll(`.pane[data-op="${op}"][aria-busy=false]`).length === 2,
    op,
  )
}

/** Drags the Heap view's slider, and gives the milliseconds until both heaps have been drawn. */
export function seek(page: Page, op: number) {
  return page.evaluate(async (op) => {
    const slider = document.querySelector('#heap [name=position]') as HTMLInputElement
    const start = performance.now()
    slider.value = String(op)
    slider.dispatchEvent(new Event('input'))
    while (document.querySelectorAll(`.pane[data-op="${op}"][aria-busy=false]`).length < 2) {
      await new Promise(requestAnimationFrame)
    }
    return performance.now() - start
  }, op)
}
