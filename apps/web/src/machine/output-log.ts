import { element } from '../ui/dom.ts'
import { lastAtMost } from '../ui/numbers.ts'
import type { Output } from '../worker/machine/messages.ts'

/** What a program has written by some time. */
export class OutputLog {
  private times: number[] = []
  private pieces: HTMLElement[] = []

  constructor(private readonly root: HTMLElement) {}

  begin(output: Output[]): void {
    this.times = output.map(({ time }) => time)
    this.pieces = output.map(({ stream, text }) => element('span', { className: stream }, text))
    this.root.replaceChildren()
  }

  show(time: number): void {
    const { root, pieces } = this
    const wanted = lastAtMost(this.times, time) + 1
    const shown = root.childElementCount
    if (wanted === shown) return
    for (const piece of pieces.slice(wanted, shown)) piece.remove()
    root.append(...pieces.slice(shown, wanted))
    root.scrollTop = root.scrollHeight
  }
}
