import type { LinkState, ViewContext } from '../shell/view.ts'
import { type Choice, choose, find, setChoices } from '../ui/dom.ts'
import { bytes } from '../ui/format.ts'
import { wholeNumber } from '../ui/numbers.ts'
import type { Settings, Work } from '../worker/machine/messages.ts'
import type { Source } from '../worker/sources.ts'
import { EXAMPLES } from './examples.ts'

const ALL_EXAMPLES = 'examples'
const ALL_YOURS = 'yours'
const SCENARIO = 'scenario-'
const MEMORY_SIZES = [2, 4, 8, 16, 32].map((mebibytes) => mebibytes * 2 ** 20)
/** Offered too where a program runs as a process, which needs only a page. */
const SMALL_SIZES = [16, 64, 128, 256, 512, 1024].map((kibibytes) => kibibytes * 2 ** 10)
/** The preset that a program starts on, and the only one for a module that is not from `mem cc`. */
const PROCESS = 'posix'
const LISTS = ['preset', 'work', 'memory', 'eviction', 'scheduling'] as const

/** The choice of a machine and its work. It offers only what goes together. */
export class Toolbar {
  private readonly lists: Record<(typeof LISTS)[number], HTMLSelectElement>
  private readonly seed: HTMLInputElement
  private readonly args: HTMLInputElement
  /** The program that the other choices were made for. */
  private lastProgram?: Source

  constructor(
    root: HTMLElement,
    private readonly context: ViewContext,
    onChange: () => void,
  ) {
    this.lists = Object.fromEntries(LISTS.map((name) => [name, find(root, `[name=${name}]`)])) as Toolbar['lists']
    this.seed = find(root, '[name=seed]')
    this.args = find(root, '[name=args]')
    const { presets, evictionPolicies, schedulingPolicies } = context.catalogue
    const named = (names: string[]): Choice[] => names.map((name) => [name, name])
    setChoices(this.lists.preset, { '': named(presets.map(({ name }) => name)) })
    setChoices(this.lists.eviction, { '': [['', 'default'], ...named(evictionPolicies)] })
    setChoices(this.lists.scheduling, { '': [['', 'default'], ...named(schedulingPolicies)] })
    for (const control of [...Object.values(this.lists), this.seed, this.args]) {
      control.addEventListener('change', () => {
        this.pick(this.lists.work.value)
        onChange()
      })
    }
    context.library.watch(() => this.listWork())
  }

  get settings(): Settings {
    const { preset, memory, eviction, scheduling } = this.lists
    return {
      preset: preset.value,
      memory: wholeNumber(memory.value),
      eviction: eviction.value || undefined,
      scheduling: scheduling.value || undefined,
      seed: scheduling.value === 'random' ? wholeNumber(this.seed.value) : undefined,
    }
  }

  get work(): Work {
    const module = this.program
    return this.scenario ?? (module ? { module, args: wordsOf(this.args.value) } : this.sources)
  }

  get sources(): Source[] {
    const { library } = this.context
    const { value } = this.lists.work
    if (value === ALL_EXAMPLES || value === ALL_YOURS) return library.list('allocations', value === ALL_EXAMPLES)
    return [library.get(value)].filter((source) => source !== undefined)
  }

  get about(): string {
    return EXAMPLES.get(this.lists.work.value)?.about ?? this.preset.summary
  }

  /** Chooses the work. A program starts on a machine that suits it, and what follows one on the usual machine. */
  pick(work: string | null): void {
    const { preset, memory } = this.lists
    choose(this.lists.work, work)
    const { program } = this
    if (program !== this.lastProgram) {
      const example = EXAMPLES.get(this.lists.work.value)
      this.lastProgram = program
      this.args.value = example?.args ?? ''
      if (this.scenario === undefined) choose(preset, program && PROCESS)
      this.listMemory()
      choose(memory, String(example?.memory))
    }
    this.adapt()
  }

  restore(link: URLSearchParams): void {
    const { preset, memory, eviction, scheduling } = this.lists
    choose(preset, link.get('preset'))
    choose(memory)
    this.listWork()
    this.lastProgram = undefined
    this.pick(link.get('work'))
    choose(preset, link.get('preset'), preset.value)
    this.listMemory()
    choose(memory, link.get('memory'), memory.value)
    choose(eviction, link.get('eviction'))
    choose(scheduling, link.get('scheduling'))
    this.seed.value = link.get('seed') ?? ''
    this.args.value = link.get('args') ?? this.args.value
    this.adapt()
  }

  link(): LinkState {
    const { preset, ...rest } = this.settings
    const { work, memory } = this.lists
    // A bundled program has a memory and arguments of its own, so its link has to say when there are none.
    return { preset, work: work.value, ...rest, ...(this.program && { memory: memory.value, args: this.args.value }) }
  }

  private get preset(): ViewContext['catalogue']['presets'][number] {
    return this.context.catalogue.presets[this.lists.preset.selectedIndex]
  }

  private get program(): Source | undefined {
    return this.sources.find(({ kind }) => kind === 'program')
  }

  private get scenario(): number | undefined {
    const { value } = this.lists.work
    return value.startsWith(SCENARIO) ? Number(value.slice(SCENARIO.length)) : undefined
  }

  private adapt(): void {
    const { memory, eviction, scheduling } = this.lists
    this.listWork()
    this.listMemory()
    // A scenario's expected figures are for the preset as it comes.
    for (const list of [memory, eviction, scheduling]) {
      list.disabled = this.scenario !== undefined || (list === eviction && this.preset.eviction === undefined)
      if (list.disabled) list.value = ''
    }
    this.seed.value = String(wholeNumber(this.seed.value) ?? 0)
    eviction.options[0].text = this.preset.eviction ? `default: ${this.preset.eviction}` : 'fixed'
    for (const label of this.seed.labels ?? []) label.hidden = scheduling.value !== 'random'
    for (const label of this.args.labels ?? []) label.hidden = this.program === undefined
  }

  private listMemory(): void {
    const sizes = this.program && this.preset.name === PROCESS ? [...SMALL_SIZES, ...MEMORY_SIZES] : MEMORY_SIZES
    setChoices(this.lists.memory, {
      '': [['', 'default'], ...sizes.map((size): Choice => [String(size), bytes(size)])],
    })
  }

  private listWork(): void {
    const list = (kind: Source['kind'], bundled: boolean): Choice[] =>
      this.context.library.list(kind, bundled).map(({ id, name }) => [id, name])
    const traces = (bundled: boolean, all: string): Choice[] => {
      const choices = list('allocations', bundled)
      return choices.length < 2 ? choices : [[all, `${choices.length} traces, a thread each`], ...choices]
    }
    setChoices(this.lists.work, {
      Traces: traces(true, ALL_EXAMPLES),
      Programs: list('program', true),
      Yours: [...traces(false, ALL_YOURS), ...list('program', false)],
      Scenarios: this.preset.scenarios.map(({ number, name }) => [SCENARIO + number, `${number}. ${name}`]),
    })
  }
}

/** Splits at spaces, except between quotes. */
function wordsOf(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'))
}
