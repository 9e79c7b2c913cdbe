/** Collects the references of any page format into a `PageTrace`. */
import { FIRST_CAPACITY, grown, trimmed } from './columns.ts'
import type { Context } from './context.ts'
import { quote } from './errors.ts'
import type { PageTrace } from './trace.ts'
import { HALF, parseWord } from './word.ts'

export class ReferenceBuilder {
  private length = 0
  private pages = new Float64Array(FIRST_CAPACITY)
  private writes = new Uint8Array(FIRST_CAPACITY)

  constructor(private readonly context: Context) {}

  /** Reads of `count` pages in a row. */
  run(first: number, count: number): void {
    this.context.checkLength(this.length + count, 'references')
    if (first > Number.MAX_SAFE_INTEGER - (count - 1)) throw this.context.error('a page number must be below 2^53')
    for (let offset = 0; offset < count; offset++) this.push(first + offset)
  }

  /** A reference to the page that holds the address with these hexadecimal digits. */
  address(digits: string, write: boolean): void {
    const { context } = this
    const address = parseWord(digits, 16)
    if (!address) throw context.error(`the address ${quote(digits)} is wider than 64 bits`)
    const page = address.high * (HALF / context.pageSize) + Math.floor(address.low / context.pageSize)
    if (page > Number.MAX_SAFE_INTEGER) {
      throw context.error(`the address ${quote(digits)} needs a page size of 2,048 or more: page numbers end at 2^53`)
    }
    context.checkLength(this.length + 1, 'references')
    this.push(page)
    if (write) this.writes[this.length - 1] = 1
  }

  finish(format: PageTrace['format']): PageTrace {
    return {
      kind: 'pages',
      name: this.context.name,
      format,
      pages: trimmed(this.pages, this.length),
      writes: trimmed(this.writes, this.length),
      warnings: this.context.warnings(),
    }
  }

  private push(page: number): void {
    if (this.length === this.pages.length) {
      this.pages = grown(this.pages)
      this.writes = grown(this.writes)
    }
    this.pages[this.length++] = page
  }
}
