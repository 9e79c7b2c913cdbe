/** The Machine view: a preset at work on traces or a scenario. */
import { proxy } from 'comlink'
import { coalesce, type Engine, startEngine } from '../shell/engine.ts'
import type { LinkState, View, ViewContext } from '../shell/view.ts'
import { type Choice, choose, find, setChoices } from '../ui/dom.ts'
import { bytes, count, messageOf } from '../ui/format.ts'
import { lastAtMost, wholeNumber } from '../ui/numbers.ts'
import { Transport } from '../ui/transport.ts'
import type { MachineRun } from '../worker/machine/job.ts'
import type { Source } from '../worker/sources.ts'
import { Display } from './display.ts'

const ALL_EXAMPLES = 'examples'
const ALL_YOURS = 'yours'
const SCENARIO = 'scenario-'
const MEMORY_SIZES = [2, 4, 8, 16, 32].map((mebibytes) => mebibytes * 2 ** 20)

export class MachineView implements View {
  private readonly preset: HTMLSelectElement
  private readonly work: HTMLSelectElement
  private readonly memory: HTMLSelectElement
  private readonly transport: Transport
  private readonly display: Display
  private engine?: Engine
  private run?: MachineRun
  private update?: () => Promise<void>
  /** The event that a link asked for, until the run is there to seek in. */
  private awaited?: number

  constructor(
    private readonly root: HTMLElement,
    private readonly context: ViewContext,
  ) {
    this.preset = find(root, '[name=preset]')
    this.work = find(root, '[name=work]')
    this.memory = find(root, '[name=memory]')
    setChoices(this.preset, { '': context.catalogue.presets.map(({ name }) => [name, name]) })
    setChoices(this.memory, {
      '': [['', 'default'], ...MEMORY_SIZES.map((size): Choice => [String(size), bytes(size)])],
    })
    for (const select of [this.preset, this.work, this.memory]) select.addEventListener('change', () => this.start())
    context.library.watch(() => this.listWork())
    const label = (moment: number): string =>
      `event ${count(this.run?.times[moment] ?? 0)} / ${count(this.run?.events ?? 0)}`
    this.transport = new Transport(find(root, '.transport'), label, () => {
      this.update?.()
      context.changed()
    })
    this.display = new Display(root, (time) => this.transport.seek(lastAtMost(this.run?.times ?? [], time)))
  }

  get source(): Source | undefined {
    return this.sources[0]
  }

  restore(link: URLSearchParams): void {
    choose(this.preset, link.get('preset'))
    choose(this.memory, link.get('memory'))
    this.listWork()
    choose(this.work, link.get('work'))
    this.start(wholeNumber(link.get('event')))
  }

  link(): LinkState {
    const { transport, run } = this
    const event = run === undefined ? this.awaited : transport.playing ? undefined : run.times[transport.position]
    return { preset: this.preset.value, work: this.work.value, memory: this.memory.value || undefined, event }
  }

  show(source: Source): void {
    choose(this.work, source.id)
    this.start()
  }

  pause(): void {
    this.transport.pause()
  }

  press(event: KeyboardEvent): boolean {
    return this.transport.press(event)
  }

  private get sources(): Source[] {
    const { library } = this.context
    const { value } = this.work
    if (value === ALL_EXAMPLES || value === ALL_YOURS) return library.list('allocations', value === ALL_EXAMPLES)
    return [library.get(value)].filter((source) => source !== undefined)
  }

  private get chosenPreset(): ViewContext['catalogue']['presets'][number] {
    return this.context.catalogue.presets[this.preset.selectedIndex]
  }

  private listWork(): void {
    const traces = (bundled: boolean, all: string): Choice[] => {
      const choices = this.context.library.list('allocations', bundled).map(({ id, name }): Choice => [id, name])
      return choices.length < 2 ? choices : [[all, `${choices.length} traces, a thread each`], ...choices]
    }
    const scenarios = this.chosenPreset.scenarios.map(
      ({ number, name }): Choice => [SCENARIO + number, `${number}. ${name}`],
    )
    setChoices(this.work, {
      Examples: traces(true, ALL_EXAMPLES),
      Yours: traces(false, ALL_YOURS),
      Scenarios: scenarios,
    })
  }

  /** Runs the work to its end, and then plays it, or shows it at `event`. */
  private async start(event?: number): Promise<void> {
    const { root, transport } = this
    this.engine?.stop()
    const engine = startEngine()
    this.engine = engine
    this.run = this.update = undefined
    this.awaited = event
    this.listWork()
    const scenario = this.work.value.startsWith(SCENARIO) ? Number(this.work.value.slice(SCENARIO.length)) : undefined
    // A scenario's expected figures are for the preset as it comes.
    this.memory.disabled = scenario !== undefined
    if (this.memory.disabled) this.memory.value = ''
    transport.cue(event)
    this.display.clear()
    this.context.changed()
    find(root, '.about').textContent = this.chosenPreset.summary
    this.say('Running…')
    root.ariaBusy = 'true'
    try {
      const request = {
        preset: this.preset.value,
        memory: wholeNumber(this.memory.value),
        work: scenario ?? this.sources,
      }
      const onProgress = (events: number): void => {
        if (this.engine === engine && root.ariaBusy === 'true' && !this.run)
          this.say(`Running: ${count(events)} events…`)
      }
      const run = await engine.api.machine.run(request, proxy(onProgress))
      this.display.begin(run, await engine.api.machine.moment(0))
      this.run = run
      this.say(run.verdict, !run.passed)
      this.update = coalesce(root, async () => this.display.show(await engine.api.machine.moment(transport.position)))
      transport.setLength(run.times.length - 1)
      if (event === undefined) this.update()
      else transport.seek(lastAtMost(run.times, event))
    } catch (error) {
      root.ariaBusy = 'false'
      transport.pause()
      this.say(messageOf(error), true)
    }
  }

  private say(text: string, failed = false): void {
    const verdict = find(this.root, '.verdict')
    verdict.textContent = text
    verdict.classList.toggle('failed', failed)
  }
}
