/**
 * The CS:APP malloc lab's traces: a header of up to four numbers, or none, and then one op a line.
 *
 *   a ID SIZE    r ID SIZE    f ID
 *
 * Courses order the header differently, so it decides nothing: it only warns of a file that was cut or added to.
 */
import { AllocationBuilder } from '../allocations.ts'
import type { Context } from '../context.ts'
import { grouped, quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import type { Trace } from '../trace.ts'
import { parseLiteral, parseSize, type Word } from '../word.ts'

const OP = /^([arf])\s+(\S+)(?:\s+(\S+))?$/i
/** As a spreadsheet saves it: `a,0,512` or `f;0;`. */
const OP_IN_CELLS = /^([arf])([,;])\s*([^,;\s]+)(?:\2\s*([^,;\s]+)?)?$/i
const HEADER_LINE = /^\d+(?:\s+\d+){0,3}$/
const HEADER_NUMBERS = 4
const NULL_ID = '-1'

export const rep: Format = {
  kind: 'allocations',
  title: 'a .rep allocation trace',
  sign: /^[af][\s,;]+-?\d|^r[\s,;]+\w+[\s,;]+\d/i,
  start: /^[arf](?:\s+-)?$/i,
  open: (context) => new RepReader(context),
}

class RepReader implements FormatReader {
  private readonly calls: AllocationBuilder
  private readonly header: number[] = []
  private headerLine = 0
  private lastSize: number | undefined

  constructor(private readonly context: Context) {
    this.calls = new AllocationBuilder(context)
  }

  line(text: string): void {
    const match = OP.exec(text) ?? OP_IN_CELLS.exec(text)?.filter((_, group) => group !== 2)
    if (!match) {
      this.headerNumbers(text)
      return
    }
    const [, letter, id, size] = match
    if (letter === 'a' || letter === 'A') this.calls.malloc(this.key(id), this.size(size))
    else if (letter === 'r' || letter === 'R') this.calls.realloc(this.key(id), this.size(size))
    else if (size !== undefined) throw this.context.error(`a free is "f ID", with no size: found ${quote(text)}`)
    else if (id === NULL_ID) this.calls.freeNull()
    else this.calls.free(this.key(id))
  }

  finish(): Trace {
    const { header, calls } = this
    if (header.length > 0 && !header.includes(calls.length)) {
      const problem = `the header (${header.join(', ')}) does not match the ${grouped(calls.length)} ops: all are read`
      this.context.warn('header', () => problem, this.headerLine)
    }
    return calls.finish('rep')
  }

  private headerNumbers(text: string): void {
    if (this.calls.length === 0 && HEADER_LINE.test(text)) {
      this.headerLine ||= this.context.line
      if (this.header.push(...text.split(/\s+/).map(Number)) <= HEADER_NUMBERS) return
    }
    throw this.context.error(`expected "a ID SIZE", "r ID SIZE" or "f ID", found ${quote(text)}`)
  }

  private key(id: string): Word {
    const key = parseLiteral(id)
    if (!key) throw this.context.error(`an id is a whole number from 0 to 2^64 - 1, not ${quote(id)}`)
    return key
  }

  /** A missing size repeats the last one, as it does in the lab's driver. */
  private size(text: string | undefined): number {
    const size = text === undefined ? this.lastSize : parseSize(text)
    if (size === undefined) {
      if (text === undefined) throw this.context.error('the size is missing, and there is no earlier one to repeat')
      throw this.context.error(`a size is a whole number of bytes, not ${quote(text)}`)
    }
    if (text === undefined) this.context.warn('size', () => `the size is missing: ${grouped(size)} is repeated`)
    this.lastSize = size
    return size
  }
}
