/** The Policies view: miss ratio against frame count, for the chosen policies and `opt`. */
import type { PageCounts } from '@mem/harness'
import { coalesce, type Engine, startEngine } from '../shell/engine.ts'
import type { LinkState, View, ViewContext } from '../shell/view.ts'
import { choose, element, find, onClick, setChoices } from '../ui/dom.ts'
import { bytes, count, messageOf, percent, plural } from '../ui/format.ts'
import { wholeNumber } from '../ui/numbers.ts'
import { Plot } from '../ui/plot.ts'
import type { PageSummary } from '../worker/policies.ts'
import type { Source } from '../worker/sources.ts'
import { type Line, lineOf, OPT, plotOptions, sampleOf } from './curves.ts'
import { MOST_STEPS, StepTable } from './steps.ts'

const PAGE_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 65536, 2 ** 21]
const DEFAULT_PAGE_SIZE = '4096'
const DEFAULT_POLICIES = 'fifo,lru,clock,arc'
/** Stands among the traces for the string in the field. */
const TYPED = 'typed'
const EXAMPLE = '7 0 1 2 0 3 0 4 2 3 0 3 2 1 2 0 1 7 0 1'
const TYPED_FRAMES = 3
const TYPING_PAUSE_MS = 250

export class PoliciesView implements View {
  private readonly trace: HTMLSelectElement
  private readonly pageSize: HTMLSelectElement
  private readonly frames: HTMLInputElement
  private readonly logScale: HTMLInputElement
  private readonly string: HTMLInputElement
  private readonly policy: HTMLSelectElement
  private readonly steps: StepTable
  private readonly boxes = new Map<Line, HTMLInputElement>()
  private readonly plot: Plot
  private engine?: Engine
  private typing?: number
  private updates: (() => Promise<void>)[] = []

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.trace = find(root, '[name=trace]')
    this.pageSize = find(root, '[name=page-size]')
    this.frames = find(root, '[name=frames]')
    this.logScale = find(root, '[name=log]')
    this.string = find(root, '[name=string]')
    this.policy = find(root, '[name=policy]')
    this.steps = new StepTable(find(root, '.steps .stack'), () => context.changed())
    context.library.offer(this.trace, 'pages', { 'By hand': [[TYPED, 'Reference string']] })
    setChoices(this.policy, { '': context.catalogue.policies.map((policy) => [policy, policy]) })
    setChoices(this.pageSize, { '': PAGE_SIZES.map((size) => [String(size), bytes(size)]) })
    for (const line of context.catalogue.policies.map(lineOf)) {
      const box = element('input', {
        type: 'checkbox',
        name: line.policy,
        checked: true,
        onchange: () => this.refresh(),
      })
      box.style.setProperty('--colour', `var(--${line.colour})`)
      this.boxes.set(line, box)
      if (line.policy !== OPT) find(root, '.chips').append(element('label', { className: 'chip' }, box, line.policy))
    }
    this.plot = new Plot(find(root, '.plot'), (frames) => {
      this.frames.value = String(Math.max(1, Math.round(frames)))
      this.refresh()
    })
    this.trace.addEventListener('change', () => this.start())
    this.pageSize.addEventListener('change', () => this.start(this.frameCount, this.steps.transport.position))
    for (const input of [this.frames, this.logScale, this.policy]) input.addEventListener('input', () => this.refresh())
    this.string.addEventListener('input', () => {
      clearTimeout(this.typing)
      this.typing = window.setTimeout(() => this.startTyped(), TYPING_PAUSE_MS)
    })
    find(root, '.steps form').addEventListener('submit', (event) => {
      event.preventDefault()
      // The arrow keys then step.
      this.string.blur()
      if (this.typing !== undefined || !this.isTyped) this.startTyped()
    })
    onClick(root, '[name=example]', () => {
      this.string.value = EXAMPLE
      this.startTyped()
    })
  }

  get source(): Source {
    if (!this.isTyped) return this.context.library.get(this.trace.value) as Source
    const text = this.string.value
    const options = { format: /\d/.test(text) ? 'numbers' : 'letters' } as const
    // A link carries the string, as it does the name of a bundled trace.
    return { id: TYPED, name: 'string', kind: 'pages', bundled: true, content: new Blob([text]), options }
  }

  restore(link: URLSearchParams): void {
    choose(this.trace, link.get('trace'))
    choose(this.pageSize, link.get('page-size'), DEFAULT_PAGE_SIZE)
    const chosen = [OPT, ...(link.get('policies') ?? DEFAULT_POLICIES).split(',')]
    for (const [{ policy }, box] of this.boxes) box.checked = chosen.includes(policy)
    this.logScale.checked = link.get('scale') === 'log'
    this.string.value = link.get('string') ?? ''
    if (link.has('string')) choose(this.trace, TYPED)
    choose(this.policy, link.get('policy'), 'fifo')
    this.start(wholeNumber(link.get('frames')), wholeNumber(link.get('step')))
  }

  link(): LinkState {
    return {
      trace: this.trace.value,
      policies: this.lines.flatMap(({ policy }) => (policy === OPT ? [] : policy)).join(),
      frames: this.frameCount,
      'page-size': this.pageSize.value === DEFAULT_PAGE_SIZE ? undefined : this.pageSize.value,
      scale: this.logScale.checked ? 'log' : undefined,
      string: this.isTyped ? this.string.value : undefined,
      ...(this.steps.visible && { policy: this.policy.value, step: this.steps.transport.position }),
    }
  }

  show(source: Source): void {
    // The first time, nothing has been chosen yet.
    if (this.engine === undefined) this.restore(new URLSearchParams({ trace: source.id }))
    else {
      choose(this.trace, source.id)
      this.start()
    }
  }

  pause(): void {
    this.steps.transport.pause()
  }

  press(event: KeyboardEvent): boolean {
    if (event.key !== '/') return this.steps.visible && this.steps.transport.press(event)
    this.string.focus()
    return true
  }

  private get isTyped(): boolean {
    return this.trace.value === TYPED
  }

  private get lines(): Line[] {
    return [...this.boxes].flatMap(([line, box]) => (box.checked ? line : []))
  }

  private get frameCount(): number | undefined {
    return wholeNumber(this.frames.value) || undefined
  }

  private forgetTyping(): void {
    clearTimeout(this.typing)
    this.typing = undefined
  }

  private startTyped(): void {
    this.forgetTyping()
    if (this.string.value.trim() === '') return
    const frames = this.isTyped ? this.frameCount : undefined
    choose(this.trace, TYPED)
    this.start(frames)
  }

  private async start(frames?: number, step = 0): Promise<void> {
    const { root, isTyped } = this
    this.forgetTyping()
    if (isTyped && this.string.value.trim() === '') this.string.value = EXAMPLE
    this.engine?.stop()
    const engine = startEngine()
    this.engine = engine
    this.updates = []
    this.frames.value = String(frames ?? (isTyped ? TYPED_FRAMES : ''))
    const [about, problem] = [find(root, '.about'), find(root, '.steps .failed')]
    about.textContent = 'Reading the trace…'
    problem.hidden = true
    find(root, '.counts tbody').replaceChildren()
    this.plot.clear()
    if (!isTyped) this.steps.hide()
    this.steps.transport.cue(step)
    root.ariaBusy = 'true'
    let summary: PageSummary
    try {
      summary = await engine.api.policies.load(this.source, Number(this.pageSize.value))
    } catch (error) {
      if (!isTyped) throw error
      this.steps.hide()
      problem.textContent = messageOf(error).replace(/^string(:\d+)?: /, '')
      problem.hidden = false
      return
    } finally {
      root.ariaBusy = 'false'
      about.textContent = ''
    }
    about.textContent = `${plural(summary.references, 'reference')} to ${plural(summary.distinctPages, 'page')}`
    this.pageSize.disabled = !summary.addressed
    this.frames.value = String(this.frameCount ?? Math.ceil(summary.distinctPages / 4))
    this.updates = [
      coalesce(find(root, '.counts'), () => this.tabulate(engine)),
      coalesce(find(root, '.plot'), this.plotter(engine, summary)),
    ]
    if (isTyped || summary.references <= MOST_STEPS) {
      this.updates.unshift(coalesce(find(root, '.steps'), () => this.showSteps(engine, summary)))
    }
    this.refresh()
  }

  private async showSteps({ api }: Engine, summary: PageSummary): Promise<void> {
    const { frameCount } = this
    if (frameCount === undefined) return
    const steps = await api.policies.steps(this.policy.value, frameCount, MOST_STEPS)
    this.steps.show(steps, Math.min(frameCount, summary.distinctPages, MOST_STEPS), summary)
    this.context.changed()
  }

  private refresh(): void {
    for (const update of this.updates) update()
    this.plot.mark(this.frameCount)
    find(this.root, '.with').textContent = this.frameCount
      ? `With ${plural(this.frameCount, 'frame')}`
      : 'Give a frame count'
    this.context.changed()
  }

  /** Draws the curves as their points come in. Each is worked out once. */
  private plotter({ api }: Engine, { frames, references }: PageSummary): () => Promise<void> {
    const curves = new Map([...this.boxes.keys()].map((line) => [line, frames.map((): number | null => null)]))
    let drawn = ''
    return async () => {
      const { lines } = this
      const logScale = this.logScale.checked
      const subject = JSON.stringify([lines, logScale])
      if (subject === drawn) return
      drawn = subject
      const shown = lines.map((line) => curves.get(line) ?? [])
      this.plot.show(() => plotOptions(lines, frames, logScale), [frames, ...shown])
      for (const [point, frameCount] of frames.entries()) {
        const missing = lines.map(async ({ policy }, index) => {
          shown[index][point] ??= (await api.policies.run(policy, frameCount)).faults / references
        })
        await Promise.all(missing)
        this.plot.update([frames, ...shown])
      }
    }
  }

  private async tabulate({ api }: Engine): Promise<void> {
    const { lines, frameCount } = this
    const counts = frameCount ? await Promise.all(lines.map(({ policy }) => api.policies.run(policy, frameCount))) : []
    const least = counts[lines.findIndex(({ policy }) => policy === OPT)]?.faults
    const rows = counts.map((row, index) => rowOf(lines[index], row, least))
    find(this.root, '.counts tbody').replaceChildren(...rows)
  }
}

function rowOf(line: Line, { references, faults, writebacks }: PageCounts, least: number): HTMLElement {
  const excess = line.policy === OPT ? '–' : `+${percent(faults / least - 1)}`
  const cells = [percent(faults / references, 2), count(faults), excess, count(writebacks)]
  const name = element('th', { scope: 'row' }, sampleOf(line), line.policy)
  return element('tr', {}, name, ...cells.map((text) => element('td', {}, text)))
}
