import { element, find, onClick } from '../ui/dom.ts'
import type { Pane } from './pane.ts'

const HINTS = [
  ['p = malloc(30)', 'also calloc and alignedAlloc'],
  ['p = realloc(p, 100)', ''],
  ['free(p)', 'or free(#12), free(0x1f0)'],
]

/** The box for calls by hand. It keeps their text; each pane's worker makes them, and says how they went. */
export class CallConsole {
  calls: string[] = []
  readonly input: HTMLInputElement
  private shown?: string

  constructor(
    private readonly root: HTMLElement,
    onChange: () => void,
  ) {
    const input = find<HTMLInputElement>(root, 'input')
    this.input = input
    find(root, 'form').addEventListener('submit', (event) => {
      event.preventDefault()
      this.calls = [...this.calls, ...splitCalls(input.value)]
      input.value = ''
      onChange()
    })
    onClick(root, '[name=undo]', () => {
      this.calls = this.calls.slice(0, -1)
      onChange()
    })
    input.addEventListener('keydown', ({ key }) => {
      if (key === 'ArrowUp') input.value = this.calls.at(-1) ?? ''
      if (key === 'Escape') input.blur()
    })
  }

  show(panes: Pane[]): void {
    const outcomes = panes.map(({ picture }) => picture?.outcomes ?? [])
    const state = JSON.stringify([this.calls, outcomes])
    if (state === this.shown) return
    this.shown = state
    const lines = this.calls.map((call, index) => {
      const [first, second] = outcomes.map((list) => list[index])
      const results = panes.map(({ side, scheme }, pane) => {
        const { text = '…', failed = false } = outcomes[pane][index] ?? {}
        return element('span', { className: failed ? 'failed' : side }, `${scheme.value}: ${text}`)
      })
      const alike = first?.failed && first.text === second?.text
      return element(
        'li',
        {},
        element('span', {}, call),
        ...(alike ? [element('span', { className: 'failed' }, first.text)] : results),
      )
    })
    const hints = HINTS.map((hint) =>
      element('li', { className: 'hint' }, ...hint.map((text) => element('span', {}, text))),
    )
    const log = find(this.root, 'ol')
    log.replaceChildren(...(lines.length > 0 ? lines : hints))
    log.scrollTop = log.scrollHeight
    find<HTMLButtonElement>(this.root, '[name=undo]').disabled = lines.length === 0
  }
}

export function splitCalls(text: string): string[] {
  return text.split(';').flatMap((call) => call.trim() || [])
}
