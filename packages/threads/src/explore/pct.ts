/**
 * Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, 2010). Threads get random ranks,
 * and the best runs. At up to `preemptions` *change points*, a thread is held back behind all that have not been. That
 * finds the bugs which need one thread to get far ahead or behind, as uniform choices seldom allow.
 *
 * A change point is one of three things:
 * 1. A choice of the run, as in the paper.
 * 2. A turn of one thread, so that a short thread among long ones is stopped as often as they are.
 * 3. The same turn of every thread, so that a crowd that runs the same code stops in the same place.
 *
 * Ranks alone are unfair, and would keep a thread that spins from ever being relieved. So a thread that has had too
 * many turns in a row goes last, and one that has waited too long goes first; and each time, patience shrinks.
 */
import { MinHeap, type Ranked } from '../min-heap.ts'
import { type Choice, NO_TIMER, type Picker, type Search } from './picker.ts'

/** Ranks begin between 0 and 1, and lower goes first. */
const MAIN_LEADS = -0.5
const LEADS = 0
const HELD_BACK = 1
const LAST = 2

const LONG_PATIENCE = 4000
const SHORT_PATIENCE = 32
const LEAST_PATIENCE = 4
/** A ready thread waits this many times as long as another may run on. */
const STARVATION_FACTOR = 4

/** What the runs so far have shown of the program. */
class Profile {
  threadChoices = 0
  timerChoices = 0
  /** The most turns that each thread has had, by id. */
  readonly turns: number[] = []
  spins = false
}

interface Entry extends Ranked {
  readonly id: number
  rank: number
  turns: number
  isRanked: boolean
}

export function* pct(search: Search): Generator<Picker, boolean> {
  const profile = new Profile()
  for (let run = 0; ; run++) yield new RankPicker(search, profile, run)
}

class RankPicker implements Picker {
  /** Holds every ready thread. Others are dropped when they come first. */
  private readonly ranked = new MinHeap<Entry>()
  private readonly entries: Entry[] = []
  private readonly choicePoints = new Set<number>()
  /** With no `id`, for every thread but main. A thread that `leads` runs to its point before the others. */
  private readonly turnPoints: { id: number | undefined; turn: number; leads: boolean }[] = []
  private readonly timerPoints = new Set<number>()
  /** Whether main goes first, so that all of its threads exist before any runs. */
  private readonly mainLeads: boolean
  private patience: number
  private timerChoices = 0
  private interventions = 0

  constructor(
    private readonly search: Search,
    private readonly profile: Profile,
    run: number,
  ) {
    const { random, preemptions, maxSteps } = search
    this.mainLeads = random.below(2) === 0
    // Long patience is slow on a program that spins, so few of its runs get that.
    const patience = profile.spins && random.below(8) > 0 ? SHORT_PATIENCE : LONG_PATIENCE
    this.patience = Math.min(patience, maxSteps / (6 * STARVATION_FACTOR))
    if (preemptions === 0 || run === 0) return
    const most = Math.min(preemptions, profile.threadChoices + profile.timerChoices)
    for (let count = random.below(8) === 0 ? 0 : 1 + random.below(most); count > 0; count--) this.addChangePoint()
    for (let count = random.below(most + 1); count > 0; count--)
      this.timerPoints.add(random.below(profile.timerChoices))
  }

  queued(id: number): void {
    const { profile } = this
    this.entries[id] ??= {
      id,
      rank: this.firstRankOf(id),
      turns: 0,
      isRanked: false,
      order: 0,
      index: 0,
    }
    const entry = this.entries[id]
    if (!entry.isRanked) this.ranked.add(entry)
    entry.isRanked = true
    for (const point of this.turnPoints) {
      if (point.turn === entry.turns && (point.id === undefined ? id > 0 : point.id === id)) this.holdBack(entry)
    }
    profile.turns[id] = Math.max(profile.turns[id] ?? 0, ++entry.turns)
  }

  pick(choice: Choice): number {
    if (choice.kind === 'thread') return this.pickThread(choice)
    if (choice.kind === 'timer') {
      this.profile.timerChoices = Math.max(this.profile.timerChoices, this.timerChoices + 1)
      if (!this.timerPoints.has(this.timerChoices++)) return NO_TIMER
    }
    const candidates = choice.candidates()
    return candidates[this.search.random.below(candidates.length)] ?? NO_TIMER
  }

  private pickThread(choice: Choice): number {
    const { number, running } = choice
    this.profile.threadChoices = Math.max(this.profile.threadChoices, number + 1)
    if (running !== undefined && choice.streak >= this.patience) this.intervene(running, LAST + this.interventions)
    else if (choice.oldestWait >= STARVATION_FACTOR * this.patience + choice.candidates().length) {
      this.intervene(choice.oldest, -1 - this.interventions)
    }
    if (this.choicePoints.has(number)) this.holdBack(this.best(choice))
    return this.best(choice).id
  }

  private addChangePoint(): void {
    const { random } = this.search
    const { threadChoices, turns } = this.profile
    const kind = random.below(6)
    // Threads of one length probably run the same code, so half of the draws treat them as one.
    const lengths = [...new Set(turns)]
    const id = random.below(2) === 0 ? random.below(turns.length) : turns.indexOf(lengths[random.below(lengths.length)])
    // Half of the draws favour a thread's first turns.
    const turn = random.below(2) === 0 ? random.below(turns[id]) : Math.floor(turns[id] ** random.fraction())
    if (kind === 0) this.choicePoints.add(random.below(threadChoices))
    else this.turnPoints.push({ id: kind === 1 ? undefined : id, turn, leads: kind > 3 })
  }

  private firstRankOf(id: number): number {
    if (id === 0 && this.mainLeads) return MAIN_LEADS
    return this.turnPoints.some((point) => point.leads && point.id === id) ? LEADS : this.search.random.fraction()
  }

  private best(choice: Choice): Entry {
    for (;;) {
      const entry = this.ranked.first as Entry
      if (choice.allows(entry.id)) return entry
      this.ranked.remove(entry)
      entry.isRanked = false
    }
  }

  private holdBack(entry: Entry): void {
    this.rerank(entry, HELD_BACK + this.search.random.fraction())
  }

  private intervene(id: number, rank: number): void {
    this.rerank(this.entries[id], rank)
    this.interventions++
    this.profile.spins = true
    // The draw keeps two threads that give way to each other from staying in step.
    this.patience = Math.max(this.patience / 2, LEAST_PATIENCE * (1 + this.search.random.fraction()))
  }

  private rerank(entry: Entry, rank: number): void {
    this.ranked.remove(entry)
    entry.rank = rank
    this.ranked.add(entry)
  }
}
