/** The Heap view: two schemes side by side on one trace. */
import type { LinkState, View, ViewContext } from '../shell/view.ts'
import { choose, find } from '../ui/dom.ts'
import { count, hex } from '../ui/format.ts'
import { wholeNumber } from '../ui/numbers.ts'
import { Transport } from '../ui/transport.ts'
import type { Pick } from '../worker/heap/picture.ts'
import type { Source } from '../worker/sources.ts'
import { CallConsole, splitCalls } from './console.ts'
import type { Zoom } from './grid.ts'
import { Pane, type PaneHost } from './pane.ts'
import { UsagePlot } from './usage-plot.ts'

const EMPTY = 'empty'
const DEFAULT_TRACE = 'cc1'
const DEFAULT_SCHEMES = { left: 'fast', right: 'doublyLinked' }

export class HeapView implements View, PaneHost {
  private readonly trace: HTMLSelectElement
  private readonly panes: Pane[]
  private readonly transport: Transport
  private readonly plot: UsagePlot
  private readonly console: CallConsole
  private picked: Pick | undefined
  /** The op at which the calls by hand were made. They are dropped when the view leaves it. */
  private callsAt = 0

  constructor(
    root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.trace = find(root, '[name=trace]')
    context.library.offer(this.trace, 'allocations', { 'By hand': [[EMPTY, 'An empty heap']] })
    this.trace.addEventListener('change', () => this.restart())
    this.panes = (['left', 'right'] as const).map((side) => new Pane(side, context.catalogue.schemes, this))
    for (const { scheme, side } of this.panes) choose(scheme, DEFAULT_SCHEMES[side])
    find(root, '.panes').append(...this.panes.map((pane) => pane.root))
    const label = (op: number): string => `op ${count(op)} / ${count(this.length)}`
    this.transport = new Transport(find(root, '.transport'), label, () => this.refresh())
    this.plot = new UsagePlot(find(root, '.plot'), (op) => this.transport.seek(op))
    this.console = new CallConsole(find(root, '.console'), () => {
      this.callsAt = this.transport.position
      this.picked = undefined
      this.transport.pause()
    })
  }

  get source(): Source | undefined {
    return this.context.library.get(this.trace.value)
  }

  restore(link: URLSearchParams): void {
    choose(this.trace, link.get('trace'), DEFAULT_TRACE)
    const op = wholeNumber(link.get('op'))
    this.picked = wholeNumber(link.get('block')) ?? link.get('block') ?? undefined
    this.console.calls = splitCalls(link.get('calls') ?? '')
    this.callsAt = op ?? 0
    this.transport.cue(this.source === undefined ? 0 : op)
    for (const pane of this.panes) {
      choose(pane.scheme, link.get(pane.side), DEFAULT_SCHEMES[pane.side])
      pane.map.zoom = parseZoom(link.get(`${pane.side}-zoom`))
      pane.start(this.source)
    }
    this.progressed()
    this.context.changed()
  }

  link(): LinkState {
    const { transport, picked } = this
    const state: LinkState = { trace: this.trace.value, op: transport.playing ? undefined : transport.position }
    for (const { side, scheme, map } of this.panes) {
      state[side] = scheme.value
      state[`${side}-zoom`] = map.zoom && `${map.zoom.rowBytes},${hex(map.zoom.start)}`
    }
    return {
      ...state,
      block: typeof picked === 'number' ? hex(picked) : picked,
      calls: this.console.calls.join(';') || undefined,
    }
  }

  show(source: Source): void {
    choose(this.trace, source.id)
    this.restart()
  }

  pause(): void {
    this.transport.pause()
  }

  press(event: KeyboardEvent): boolean {
    const focused = this.panes.find(({ root }) => root.contains(document.activeElement)) ?? this.panes[0]
    const key = event.key.toLowerCase()
    if (key === '+' || key === '=' || key === '-') for (const { map } of this.panes) map.zoomBy(key === '-' ? -1 : 1)
    else if (key === 'b') for (const { map } of this.panes) map.zoomToBlock()
    else if (key === '0') for (const { map } of this.panes) map.move(undefined)
    else if (key === '[' || key === ']') focused.pickNeighbour(key === '[' ? -1 : 1)
    else if (key === 'escape') this.pick(undefined)
    else if (key === '/') this.console.input.focus()
    else return this.transport.press(event)
    return true
  }

  request(): ReturnType<PaneHost['request']> {
    return { op: this.transport.position, calls: this.console.calls, pick: this.picked }
  }

  extent(): number {
    return Math.max(...this.panes.flatMap(({ progress, picture }) => [progress?.extent ?? 0, picture?.reach ?? 0]))
  }

  /** Pauses too: a block that is looked at should stay. */
  pick(pick: Pick | undefined): void {
    this.picked = pick
    if (pick === undefined) this.refresh()
    else this.transport.pause()
  }

  schemeChosen(pane: Pane): void {
    pane.map.zoom = undefined
    pane.start(this.source)
    this.progressed()
    this.context.changed()
  }

  progressed(): void {
    const recorded = Math.min(...this.panes.map(({ progress }) => progress?.recorded ?? 0))
    if (this.panes.some(({ progress }) => progress !== undefined)) this.transport.setLength(this.length, recorded)
    this.plot.follow(this.panes)
    this.plot.mark(this.transport.position)
    for (const pane of this.panes) pane.redraw()
  }

  pictured(pane: Pane): void {
    this.console.show(this.panes)
    // A call by hand may have changed the scale, which the maps share.
    for (const other of this.panes) if (other === pane || other.map.isOutOfScale(this.extent())) other.redraw()
  }

  moved(): void {
    this.context.changed()
  }

  private get length(): number {
    return Math.max(...this.panes.map(({ progress }) => progress?.ops ?? 0))
  }

  private restart(): void {
    const schemes = this.panes.map(({ side, scheme }) => [side, scheme.value])
    this.restore(new URLSearchParams([['trace', this.trace.value], ...schemes]))
  }

  private refresh(): void {
    if (this.transport.position !== this.callsAt) this.console.calls = []
    this.plot.mark(this.transport.position)
    for (const pane of this.panes) pane.refresh()
    this.context.changed()
  }
}

function parseZoom(text: string | null): Zoom | undefined {
  const [rowBytes, start] = (text ?? '').split(',').map(wholeNumber)
  return rowBytes === undefined || start === undefined ? undefined : { rowBytes, start }
}
