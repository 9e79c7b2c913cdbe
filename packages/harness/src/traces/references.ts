/** Collects the references of any page format into a `PageTrace`. */
import { FIRST_CAPACITY, grown, trimmed } from './columns.ts'
import type { Context } from './context.ts'
import { quote } from './errors.ts'
import type { PageTrace } from './trace.ts'
import { HALF, parseWord, type Word } from './word.ts'

/** How a trace writes its numbers. One that starts with `0x` is hexadecimal whatever the base. */
export interface Notation {
  base: 10 | 16
  addresses: boolean
}

const HEX_PREFIX = /^0x/i
const HEX_LETTER = /^\d*[a-f]/i
const DECIMAL = /^\d+$/

/** The notation that the options give, or else that which the digits show: hexadecimal numbers are addresses. */
export function notationOf({ settings }: Context, numbers: string[], usual?: Notation): Notation {
  const lettered = numbers.some((number) => HEX_LETTER.test(number))
  const base = settings.base ?? (lettered ? 16 : (usual?.base ?? 10))
  const hexadecimal = base === 16 || numbers.some((number) => HEX_PREFIX.test(number))
  return { base, addresses: settings.addresses ?? usual?.addresses ?? hexadecimal }
}

export class ReferenceBuilder {
  private length = 0
  private pages = new Float64Array(FIRST_CAPACITY)
  private writes = new Uint8Array(FIRST_CAPACITY)

  constructor(
    private readonly context: Context,
    private readonly notation: Notation = { base: 10, addresses: false },
  ) {}

  /** A reference by a number in the trace's notation: hexadecimal digits at most, with or without `0x`. */
  number(text: string, write = false): void {
    const { context, notation } = this
    const prefixed = text[1] === 'x' || text[1] === 'X'
    const base = prefixed ? 16 : notation.base
    if (base === 10 && !DECIMAL.test(text)) {
      throw context.error(`expected a decimal number, found ${quote(text)}: --base 16 reads hexadecimal ones`)
    }
    if (!notation.addresses) {
      this.page(Number.parseInt(text, base), write)
      return
    }
    const address = parseWord(prefixed ? text.slice(2) : text, base)
    if (!address) throw context.error(`the address ${quote(text)} is wider than 64 bits`)
    const page = pageOf(address, context.settings.pageSize)
    if (page > Number.MAX_SAFE_INTEGER) {
      throw context.error(`the address ${quote(text)} needs a page size of 2,048 or more: page numbers end at 2^53`)
    }
    this.page(page, write)
  }

  page(page: number, write = false): void {
    if (page > Number.MAX_SAFE_INTEGER) throw this.context.error('a page number must be below 2^53')
    this.context.count(1, 'references')
    if (this.length === this.pages.length) {
      this.pages = grown(this.pages)
      this.writes = grown(this.writes)
    }
    if (write) this.writes[this.length] = 1
    this.pages[this.length++] = page
  }

  finish(format: PageTrace['format']): PageTrace {
    const { context } = this
    return {
      kind: 'pages',
      name: context.name,
      format,
      pages: trimmed(this.pages, this.length),
      writes: trimmed(this.writes, this.length),
      ...(this.notation.addresses && { pageSize: context.settings.pageSize }),
      warnings: context.warnings(),
    }
  }
}

function pageOf({ high, low }: Word, pageSize: number): number {
  if (high === 0 || (pageSize & (pageSize - 1)) === 0) return high * (HALF / pageSize) + Math.floor(low / pageSize)
  return Number(((BigInt(high) << 32n) + BigInt(low)) / BigInt(pageSize))
}
