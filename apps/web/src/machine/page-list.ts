import { element, find } from '../ui/dom.ts'
import { count, plural } from '../ui/format.ts'
import type { PageTable } from '../worker/machine/moment.ts'

const ROW_HEIGHT = 23

/** The running thread's page table. It may have thousands of rows, so only those in sight are made. */
export class PageList {
  private table?: PageTable
  private readonly scroller: HTMLElement

  constructor(private readonly root: HTMLElement) {
    this.scroller = find(root, '.scroller')
    this.scroller.addEventListener('scroll', () => this.render())
    new ResizeObserver(() => this.render()).observe(this.scroller)
  }

  /** `thread` is undefined when none is running. */
  show(table: PageTable, thread: string | undefined): void {
    this.table = table
    const resident = table.frame.filter((frame) => frame >= 0).length
    const summary = `${thread}: ${plural(table.page.length, 'page')}, ${count(resident)} in frames`
    find(this.root, 'small').textContent = thread === undefined ? 'no thread is running' : summary
    this.render()
  }

  private render(): void {
    const { table, scroller } = this
    if (table === undefined) return
    const list = find(scroller, 'ol')
    list.style.height = `${table.page.length * ROW_HEIGHT}px`
    const first = Math.floor(scroller.scrollTop / ROW_HEIGHT)
    const length = Math.min(table.page.length - first, Math.ceil(scroller.clientHeight / ROW_HEIGHT) + 1)
    list.replaceChildren(...Array.from({ length }, (_, index) => rowOf(table, first + index)))
  }
}

function rowOf(table: PageTable, row: number): HTMLElement {
  const [frame, slot] = [table.frame[row], table.slot[row]]
  const place = frame >= 0 ? `frame ${frame}` : slot >= 0 ? `slot ${slot}` : 'nowhere'
  const state = frame >= 0 ? (table.dirty[row] ? 'dirty' : 'clean') : slot >= 0 ? 'swapped' : 'all zeros'
  const cells = [String(table.page[row]), place, table.protected[row] ? 'protected' : state]
  const item = element(
    'li',
    { className: frame >= 0 ? 'row' : 'row away' },
    ...cells.map((text) => element('span', {}, text)),
  )
  Object.assign(item.style, { top: `${row * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` })
  return item
}
