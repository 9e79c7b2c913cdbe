/** The textbook's table, a column for each reference and a row for each frame, filled in a step at a time. */
import type { PageStep } from '@mem/harness'
import { element, find } from '../ui/dom.ts'
import { count, plural } from '../ui/format.ts'
import { Transport } from '../ui/transport.ts'

/** The table has at most this many columns. */
export const MOST_STEPS = 300

export class StepTable {
  readonly transport: Transport
  private readonly table: HTMLTableElement
  private steps: PageStep[] = []
  private lettered = false
  private references = 0

  constructor(
    private readonly root: HTMLElement,
    onChange: () => void,
  ) {
    this.table = find(root, 'table')
    const label = (position: number): string => `${count(position)} of ${count(this.steps.length)}`
    this.transport = new Transport(find(root, '.transport'), label, () => {
      this.reveal()
      onChange()
    })
    this.table.addEventListener('click', ({ target }) => {
      const column = (target as Element).closest<HTMLTableCellElement>('th, td')?.cellIndex
      if (column) this.transport.seek(column)
    })
  }

  get visible(): boolean {
    return !this.root.hidden
  }

  hide(): void {
    this.root.hidden = true
    this.transport.cue(this.transport.position)
  }

  /** `steps` are the first of `references`. */
  show(steps: PageStep[], frames: number, { references, lettered }: { references: number; lettered: boolean }): void {
    Object.assign(this, { steps, references, lettered })
    const row = (title: string, className: string, cells: HTMLElement[]): HTMLElement =>
      element('tr', { className }, element('th', { scope: 'row' }, title), ...cells)
    const cell = (text: string, className = ''): HTMLElement => element('td', { className }, element('span', {}, text))
    const frameRows = Array.from({ length: frames }, (_, index) => {
      let held = ''
      const cells = steps.map(({ page, frame, fault }) => {
        if (frame !== index) return cell(held)
        held = this.name(page)
        return cell(held, fault ? 'fault' : 'hit')
      })
      return row(`Frame ${index + 1}`, 'frame', cells)
    })
    const heads = steps.map(({ page, write }) => element('th', { scope: 'col' }, this.name(page) + (write ? 'w' : '')))
    this.table.replaceChildren(
      row('Page', 'pages', heads),
      ...frameRows,
      row(
        'Fault',
        'faults',
        steps.map(({ fault }) => cell(fault ? 'F' : '')),
      ),
      row(
        'Evicted',
        'evicted',
        steps.map(({ evicted }) => cell(evicted === undefined ? '' : this.name(evicted))),
      ),
    )
    this.root.hidden = false
    this.transport.setLength(steps.length)
    this.reveal()
  }

  private name(page: number): string {
    return this.lettered ? String.fromCharCode(page) : String(page)
  }

  /** Shows the columns up to the position, and brings the last of them into view. */
  private reveal(): void {
    const { position } = this.transport
    for (const { cells } of this.table.rows) {
      for (let column = 1; column < cells.length; column++) {
        cells[column].classList.toggle('ahead', column > position)
        cells[column].classList.toggle('now', column === position)
      }
    }
    const now = this.table.rows[0]?.cells[position]
    const scroller = find(this.root, '.scroller')
    if (now) scroller.scrollLeft = now.offsetLeft - scroller.clientWidth * 0.7
    find(this.root, '.story').textContent = this.story(position)
  }

  private story(position: number): string {
    const step = this.steps[position - 1]
    if (!step) return 'The frames start empty. Step forward, or click a column.'
    const { page, frame, fault, evicted, writeback } = step
    const victim =
      evicted === undefined ? 'was empty' : `held page ${this.name(evicted)}${writeback ? ', now written back' : ''}`
    const event = fault ? `a fault. It goes into frame ${frame + 1}, which ${victim}` : `a hit, in frame ${frame + 1}`
    const faults = this.steps.slice(0, position).filter((each) => each.fault).length
    const rest =
      position === MOST_STEPS && this.references > MOST_STEPS ? ' The table ends here; the counts below go on.' : ''
    return `Page ${this.name(page)} is ${event}. ${plural(faults, 'fault')} in ${plural(position, 'reference')}.${rest}`
  }
}
