import { element, find, swatch } from '../ui/dom.ts'
import type { Outcome } from '../worker/machine/messages.ts'
import type { Moment, ThreadStatus } from '../worker/machine/moment.ts'
import type { Roster } from './roster.ts'
import { findCycle, lockOf, locksInUse } from './waits.ts'

const MOST_LOCKS = 50
const STATES = {
  unborn: 'not started',
  ready: 'ready',
  running: 'running',
  blocked: 'blocked',
  exiting: 'ends the program',
  finished: 'ended',
}
const SLEEP = 'the end of its sleep'
const BY_NAME = new Intl.Collator('en', { numeric: true })

type Cell = (Node | string)[]

/** Who holds and who waits for each lock, what each thread is doing, and what has gone wrong. */
export class LockTables {
  private roster!: Roster
  /** The locks of the whole run, so that rows keep their places. Undefined if there are too many. */
  private labels?: string[]

  constructor(private readonly root: HTMLElement) {}

  begin(moments: Moment[], roster: Roster): void {
    const labels = new Set<string>()
    for (const { threads } of moments) {
      if (labels.size <= MOST_LOCKS) for (const label of locksInUse(threads).keys()) labels.add(label)
    }
    this.roster = roster
    this.labels = labels.size <= MOST_LOCKS ? [...labels].sort(BY_NAME.compare) : undefined
  }

  /** The last moment comes with the run's `outcome`. */
  show(moment: Moment, outcome: Outcome | undefined): void {
    const cycle = findCycle(moment.threads)
    this.showLocks(moment.threads, cycle)
    this.showStates(moment, cycle, outcome?.status !== undefined)
    this.showTrouble(cycle, outcome?.error)
  }

  private showLocks(threads: ThreadStatus[], cycle: ThreadStatus[]): void {
    const uses = locksInUse(threads)
    const labels = this.labels ?? [...uses.keys()].sort(BY_NAME.compare)
    const rows = labels.slice(0, MOST_LOCKS).map((label) => {
      const { holders = [], waiters = [] } = uses.get(label) ?? {}
      const [held, waiting] = [holders, waiters].map((ids) => ids.map((id) => this.threadTag(id)))
      const stuck = cycle.some(({ waitsFor }) => waitsFor === label)
      return row(stuck, [nameTag(label), ' ', element('small', {}, lockOf(label)?.kind ?? '')], held, waiting)
    })
    find(this.root, '.locks tbody').replaceChildren(...rows)
    const note = labels.length > MOST_LOCKS ? `the first ${MOST_LOCKS} in use` : ''
    find(this.root, '.locks h2 small').textContent = labels.length === 0 ? 'none was seen in use' : note
  }

  private showStates({ threads, time }: Moment, cycle: ThreadStatus[], exiting: boolean): void {
    const statuses = new Map(threads.map((status) => [status.id, status]))
    const rows = this.roster.threads.map(({ id, born }) => {
      const status = statuses.get(id)
      const stuck = cycle.some((member) => member.id === id)
      const state = status?.state ?? (time < born ? 'unborn' : 'finished')
      const tag = stateTag(exiting && state === 'running' ? 'exiting' : state, status?.waitsFor)
      return row(stuck, [this.threadTag(id)], [tag])
    })
    find(this.root, '.states tbody').replaceChildren(...rows)
  }

  private showTrouble(cycle: ThreadStatus[], error: string | undefined): void {
    const card = find(this.root, '.trouble')
    const links = cycle.flatMap(({ waitsFor = '' }, index) => {
      const lock = lockOf(waitsFor) ? [' → ', nameTag(waitsFor)] : []
      return [...lock, ' → ', this.threadTag(cycle[(index + 1) % cycle.length].id)]
    })
    card.hidden = cycle.length === 0 && error === undefined
    for (const part of ['h2', 'p']) find(card, part).hidden = cycle.length === 0
    if (cycle.length > 0) find(card, 'p').replaceChildren(this.threadTag(cycle[0].id), ...links)
    find(card, 'pre').textContent = error === undefined ? '' : `error: ${error}`
  }

  private threadTag(id: number): HTMLElement {
    return element('span', { className: 'thread' }, swatch(this.roster.colourOf(id)), this.roster.nameOf(id))
  }
}

function stateTag(state: keyof typeof STATES, waitsFor: string | undefined): HTMLElement {
  const words =
    waitsFor === undefined ? [STATES[state]] : waitsFor === SLEEP ? ['sleeps'] : ['waits for ', nameTag(waitsFor)]
  return element('span', { className: state }, ...words)
}

function nameTag(label: string): Node | string {
  const lock = lockOf(label)
  return lock === undefined ? label : element('code', {}, lock.name)
}

function row(stuck: boolean, head: Cell, ...cells: Cell[]): HTMLElement {
  const data = cells.map((cell) => element('td', {}, ...cell))
  return element('tr', { className: stuck ? 'stuck' : '' }, element('th', { scope: 'row' }, ...head), ...data)
}
