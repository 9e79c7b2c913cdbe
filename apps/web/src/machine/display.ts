import { element, find, showFigures, swatch } from '../ui/dom.ts'
import { bytes, count, plural } from '../ui/format.ts'
import type { MachineRun } from '../worker/machine/job.ts'
import type { Moment } from '../worker/machine/recorder.ts'
import { Lanes } from './lanes.ts'
import { OwnerMap } from './owner-map.ts'
import { FREE, KERNEL, SHARED } from './owners.ts'
import { PageList } from './page-list.ts'
import { Roster } from './roster.ts'

const FIGURES = {
  faults: 'Faults',
  swapIns: 'Swap-ins',
  swapOuts: 'Swap-outs',
  switches: 'Switches',
  liveBlocks: 'Live blocks',
}

/** Shows one moment of a run: its figures, maps, timeline and page table. */
export class Display {
  private run!: MachineRun
  private roster!: Roster
  private moment?: Moment
  private readonly frames: OwnerMap
  private readonly slots: OwnerMap
  private readonly lanes: Lanes
  private readonly pages: PageList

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
  }

  clear(): void {
    this.moment = undefined
    find(this.root, '.result').hidden = true
    find(this.root, '.figures').replaceChildren()
  }

  begin(run: MachineRun, first: Moment): void {
    this.run = run
    this.roster = new Roster(run.threads)
    const special = [KERNEL, SHARED].filter((owner) => first.frames.includes(owner))
    const entries = [...run.threads.map(({ id }) => id), ...special, FREE].map((owner) => this.legendEntry(owner))
    find(this.root, '.owners').replaceChildren(...entries)
  }

  show(moment: Moment): void {
    const { root, run, roster } = this
    this.moment = moment
    find(root, '.result').hidden = false
    const figures = Object.entries(FIGURES).map(([name, label]) => {
      const value = moment.stats[name as keyof typeof FIGURES]
      return { name, label, value, text: count(value) }
    })
    showFigures(find(root, '.figures'), figures)
    find(root, '.frames-note').textContent = usage(moment.frames, run.geometry.pageSize)
    find(root, '.slots-note').textContent = usage(moment.slots, run.geometry.pageSize)
    this.pages.show(moment.pageTable, moment.running < 0 ? undefined : roster.nameOf(moment.running))
    this.draw()
  }

  private draw(): void {
    const { moment, roster } = this
    if (moment === undefined) return
    this.frames.show(moment.frames, roster)
    this.slots.show(moment.slots, roster)
    this.lanes.show(this.run, roster, moment.time)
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
