/** The Policies view: miss ratio against frame count, for the chosen policies and `opt`. */
import type { PageCounts } from '@mem/harness'
import { coalesce, type Engine, startEngine } from '../shell/engine.ts'
import type { LinkState, View, ViewContext } from '../shell/view.ts'
import { choose, element, find, setChoices } from '../ui/dom.ts'
import { bytes, count, percent, plural } from '../ui/format.ts'
import { wholeNumber } from '../ui/numbers.ts'
import { Plot } from '../ui/plot.ts'
import type { PageSummary } from '../worker/policies.ts'
import type { Source } from '../worker/sources.ts'
import { type Line, lineOf, OPT, plotOptions, sampleOf } from './curves.ts'

const PAGE_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 65536, 2 ** 21]
const DEFAULT_PAGE_SIZE = '4096'
const DEFAULT_POLICIES = 'fifo,lru,clock,arc'

export class PoliciesView implements View {
  private readonly trace: HTMLSelectElement
  private readonly pageSize: HTMLSelectElement
  private readonly frames: HTMLInputElement
  private readonly logScale: HTMLInputElement
  private readonly boxes = new Map<Line, HTMLInputElement>()
  private readonly plot: Plot
  private engine?: Engine
  private updates: (() => Promise<void>)[] = []

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.trace = find(root, '[name=trace]')
    this.pageSize = find(root, '[name=page-size]')
    this.frames = find(root, '[name=frames]')
    this.logScale = find(root, '[name=log]')
    context.library.offer(this.trace, 'pages')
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
    this.pageSize.addEventListener('change', () => this.start(this.frameCount))
    for (const input of [this.frames, this.logScale]) input.addEventListener('input', () => this.refresh())
  }

  get source(): Source {
    return this.context.library.get(this.trace.value) as Source
  }

  restore(link: URLSearchParams): void {
    choose(this.trace, link.get('trace'))
    choose(this.pageSize, link.get('page-size'), DEFAULT_PAGE_SIZE)
    const chosen = [OPT, ...(link.get('policies') ?? DEFAULT_POLICIES).split(',')]
    for (const [{ policy }, box] of this.boxes) box.checked = chosen.includes(policy)
    this.logScale.checked = link.get('scale') === 'log'
    this.start(wholeNumber(link.get('frames')))
  }

  link(): LinkState {
    return {
      trace: this.trace.value,
      policies: this.lines.flatMap(({ policy }) => (policy === OPT ? [] : policy)).join(),
      frames: this.frameCount,
      'page-size': this.pageSize.value === DEFAULT_PAGE_SIZE ? undefined : this.pageSize.value,
      scale: this.logScale.checked ? 'log' : undefined,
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

  private get lines(): Line[] {
    return [...this.boxes].flatMap(([line, box]) => (box.checked ? line : []))
  }

  private get frameCount(): number | undefined {
    return wholeNumber(this.frames.value) || undefined
  }

  private async start(frames?: number): Promise<void> {
    const { root } = this
    this.engine?.stop()
    const engine = startEngine()
    this.engine = engine
    this.updates = []
    this.frames.value = String(frames ?? '')
    find(root, '.about').textContent = 'Reading the trace…'
    find(root, '.counts tbody').replaceChildren()
    this.plot.clear()
    root.ariaBusy = 'true'
    const summary = await engine.api.policies.load(this.source, Number(this.pageSize.value)).finally(() => {
      root.ariaBusy = 'false'
      find(root, '.about').textContent = ''
    })
    find(root, '.about').textContent =
      `${plural(summary.references, 'reference')} to ${plural(summary.distinctPages, 'page')}`
    this.pageSize.disabled = !summary.addressed
    this.frames.value = String(this.frameCount ?? Math.ceil(summary.distinctPages / 4))
    this.updates = [
      coalesce(find(root, '.counts'), () => this.tabulate(engine)),
      coalesce(find(root, '.plot'), this.plotter(engine, summary)),
    ]
    this.refresh()
  }

  private refresh(): void {
    for (const update of this.updates) update()
    this.plot.mark(this.frameCount)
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
