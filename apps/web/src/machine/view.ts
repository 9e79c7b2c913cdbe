/** The Machine view: a preset at work on traces, a scenario or a program. */
import type { LinkState, View, ViewContext } from '../shell/view.ts'
import { find, onClick } from '../ui/dom.ts'
import { count } from '../ui/format.ts'
import { lastAtMost, wholeNumber } from '../ui/numbers.ts'
import { Transport } from '../ui/transport.ts'
import type { History } from '../worker/machine/recorder.ts'
import type { Source } from '../worker/sources.ts'
import { Display } from './display.ts'
import { Recording } from './recording.ts'
import { Toolbar } from './toolbar.ts'

export class MachineView implements View {
  private readonly toolbar: Toolbar
  private readonly transport: Transport
  private readonly display: Display
  private recording?: Recording
  /** Set once the recording is over. */
  private history?: History
  /** The event that a link asked for, until the run is there to seek in. */
  private awaited?: number

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.toolbar = new Toolbar(root, context, () => this.start())
    const label = (moment: number): string =>
      `event ${count(this.history?.times[moment] ?? 0)} / ${count(this.history?.events ?? 0)}`
    this.transport = new Transport(find(root, '.transport'), label, () => {
      if (this.history) this.display.show(this.transport.position)
      context.changed()
    })
    this.display = new Display(root, (time) => this.transport.seek(lastAtMost(this.history?.times ?? [], time)))
    onClick(root, '[name=stop]', () => this.recording?.stop())
  }

  get source(): Source | undefined {
    return this.toolbar.sources[0]
  }

  restore(link: URLSearchParams): void {
    this.toolbar.restore(link)
    this.start(wholeNumber(link.get('event')))
  }

  link(): LinkState {
    const { transport, history } = this
    const event =
      history === undefined ? this.awaited : transport.playing ? undefined : history.times[transport.position]
    return { ...this.toolbar.link(), event }
  }

  show(source: Source): void {
    this.toolbar.pick(source.id)
    this.start()
  }

  pause(): void {
    this.transport.pause()
  }

  press(event: KeyboardEvent): boolean {
    return this.transport.press(event)
  }

  /** Records the work, and then plays it, or shows it at `event`. */
  private start(event?: number): void {
    const { root, toolbar } = this
    this.recording?.discard()
    this.history = undefined
    this.awaited = event
    this.transport.cue(event)
    this.display.clear()
    this.context.changed()
    find(root, '.about').textContent = toolbar.about
    const recording = new Recording(toolbar.settings, toolbar.work, () => this.follow(recording))
    this.recording = recording
    this.follow(recording)
  }

  private follow(recording: Recording): void {
    const { root, transport, awaited } = this
    const { history, outcome } = recording
    const verdict = find(root, '.verdict')
    verdict.textContent =
      outcome?.verdict ?? (history?.events ? `Running: ${count(history.events)} events…` : 'Running…')
    verdict.classList.toggle('failed', outcome?.passed === false)
    root.ariaBusy = String(outcome === undefined)
    find(root, '[name=stop]').hidden = outcome !== undefined
    if (outcome === undefined) return
    if (history === undefined) {
      transport.pause()
      return
    }
    this.history = history
    this.display.begin(recording, history)
    transport.setLength(history.times.length - 1)
    if (awaited !== undefined || history.times.length === 1) transport.seek(lastAtMost(history.times, awaited ?? 0))
    else this.display.show(transport.position)
  }
}
