import { element, find, showFigures, swatch } from '../ui/dom.ts'
import { bytes, count, plural } from '../ui/format.ts'
import type { Moment } from '../worker/machine/moment.ts'
import type { History } from '../worker/machine/recorder.ts'
import { Lanes } from './lanes.ts'
import { LockTables } from './lock-tables.ts'
import { OutputLog } from './output-log.ts'
import { OwnerMap } from './owner-map.ts'
import { FREE, KERNEL, SHARED } from './owners.ts'
import { PageList } from './page-list.ts'
import type { Recording } from './recording.ts'
import { Roster } from './roster.ts'

/** A program's slots are drawn as far as it has used them, rounded up to a multiple of this. */
const SLOT_STEP = 64

const FIGURES = {
  faults: 'Faults',
  swapIns: 'Swap-ins',
  swapOuts: 'Swap-outs',
  switches: 'Switches',
  liveBlocks: 'Live blocks',
}

/** Shows one moment of a run: its figures, maps, timeline and page table, and a program's locks and output. */
export class Display {
  private recording!: Recording
  private history!: History
  /** How many slots are drawn. */
  private slotCount = 0
  private roster!: Roster
  private moment?: Moment
  private readonly frames: OwnerMap
  private readonly slots: OwnerMap
  private readonly lanes: Lanes
  private readonly pages: PageList
  private readonly locks: LockTables
  private readonly output: OutputLog

  constructor(
    private readonly root: HTMLElement,
    onPick: (time: number) => void,
  ) {
    this.frames = new OwnerMap(find(root, '.frames'), 1.1, (frame) => {
      const page = this.moment?.framePages[frame] ?? -1
      return `frame ${frame}: ${this.roster.nameOf(this.moment?.frames[frame] ?? FREE)}${page < 0 ? '' : `, page ${page}`}`
    })
    this.slots = new OwnerMap(find(root, '.slots'), 0.55, (slot) => {
      return `slot ${slot}: ${this.roster.nameOf(this.moment?.slots[slot] ?? FREE)}`
    })
    this.lanes = new Lanes(find(root, '.lanes'), onPick)
    this.pages = new PageList(find(root, '.page-table'))
    this.locks = new LockTables(find(root, '.program'))
    this.output = new OutputLog(find(root, '.output'))
  }

  clear(): void {
    this.moment = undefined
    find(this.root, '.result').hidden = true
    find(this.root, '.program').hidden = true
    find(this.root, '.figures').replaceChildren()
  }

  begin(recording: Recording, history: History): void {
    const { root } = this
    const { moments, isProgram } = recording
    this.recording = recording
    this.history = history
    this.roster = new Roster(history.threads)
    const reached = ({ slots }: Moment): number => slots.findLastIndex((owner) => owner !== FREE) + 1
    this.slotCount = isProgram
      ? Math.ceil(Math.max(...moments.map(reached)) / SLOT_STEP) * SLOT_STEP
      : history.geometry.swapSlots
    const special = [KERNEL, SHARED].filter((owner) => moments[0].frames.includes(owner))
    const entries = [...history.threads.map(({ id }) => id), ...special, FREE].map((owner) => this.legendEntry(owner))
    find(root, '.owners').replaceChildren(...entries)
    find(root, '.result').hidden = false
    for (const part of ['.program', '.waiting']) find(root, part).hidden = !isProgram
    find(root, '.sharing').hidden = !isProgram || history.geometry.privateHeaps
    this.locks.begin(moments, this.roster)
    this.output.begin(recording.output)
  }

  show(position: number): void {
    const { root, history, roster } = this
    const { moments, isProgram, outcome } = this.recording
    const moment = moments[position]
    this.moment = moment
    if (isProgram) {
      const atEnd = position === moments.length - 1
      this.locks.show(moment, atEnd ? outcome : undefined)
      // A run that was stopped may have written more after its last moment.
      this.output.show(atEnd ? Number.POSITIVE_INFINITY : moment.time)
    }
    const figures = Object.entries(FIGURES).map(([name, label]) => {
      const value = moment.stats[name as keyof typeof FIGURES]
      return { name, label, value, text: count(value) }
    })
    showFigures(find(root, '.figures'), figures)
    find(root, '.frames-note').textContent = usage(moment.frames, history.geometry.pageSize)
    find(root, '.slots-note').textContent = usage(moment.slots, history.geometry.pageSize)
    this.pages.show(moment.pageTable, moment.running < 0 ? undefined : roster.nameOf(moment.running))
    this.draw()
  }

  private draw(): void {
    const { moment, roster } = this
    if (moment === undefined) return
    this.frames.show(moment.frames, roster)
    this.slots.show(moment.slots.subarray(0, this.slotCount), roster)
    this.lanes.show(this.history, this.recording.moments, roster, moment.time)
  }

  private legendEntry(owner: number): HTMLElement {
    const colour = this.roster.colourOf(owner)
    const highlight = (highlighted?: number) => () => {
      this.roster.highlighted = highlighted
      this.draw()
    }
    const [on, off] = [highlight(owner), highlight()]
    const handlers = { tabIndex: 0, onmouseenter: on, onfocus: on, onmouseleave: off, onblur: off }
    return element('li', handlers, swatch(colour, colour), this.roster.nameOf(owner))
  }
}

function usage(owners: Int32Array, pageSize: number): string {
  if (owners.length === 0) return 'this machine has none'
  const used = owners.filter((owner) => owner !== FREE).length
  return `${count(used)} in use, of ${plural(owners.length, 'page')} (${bytes(owners.length * pageSize)})`
}
