/**
 * The log of glibc's `mtrace()`. Numbers are hexadecimal, and each line may start with `@ CALLER`.
 *
 *   + ADDRESS SIZE    an allocation; it failed if the address is (nil)
 *   - ADDRESS         a free
 *   < ADDRESS         a realloc, whose result is on the next line:
 *   > ADDRESS SIZE
 *   ! ADDRESS SIZE    a realloc that failed
 */
import { AllocationBuilder } from '../allocations.ts'
import type { Context } from '../context.ts'
import { quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import type { Trace } from '../trace.ts'
import { isNull, parseLiteral, type Word } from '../word.ts'
import { warnOfFailedCall } from './logs.ts'

const MARKER = /^=\s+(?:start|end)$/i
const CALL = /^(?:@.*\s)?([-+<>!])\s+(0x[\da-f]+|\(nil\))(?:\s+(0x[\da-f]+|0))?$/i

export const mtrace: Format = {
  kind: 'allocations',
  title: 'an mtrace log',
  sign: new RegExp(`${MARKER.source}|${CALL.source}`, 'i'),
  open: (context) => new MtraceReader(context),
}

class MtraceReader implements FormatReader {
  private readonly calls: AllocationBuilder
  /** The address of a `<` line that waits for its `>`. */
  private resizing: Word | undefined

  constructor(private readonly context: Context) {
    this.calls = new AllocationBuilder(context)
  }

  line(text: string): void {
    if (MARKER.test(text)) return
    const [, sign, pointer, size] = CALL.exec(text) ?? []
    const address = sign && parseLiteral(pointer[0] === '(' ? '0' : pointer)
    // A second caller is that of another line, which broke into this one.
    if (!address || (size === undefined) !== (sign === '-' || sign === '<') || text.includes('@ ', 1)) {
      this.context.damaged(() => `expected an mtrace line such as "+ 0x55d0 0x20" or "- 0x55d0", found ${quote(text)}`)
      this.resizing = undefined
      return
    }
    const from = sign === '>' ? this.resizing : undefined
    if ((sign === '>') !== (this.resizing !== undefined)) {
      this.context.damaged(
        () => `a realloc is a "<" line and then a ">" line, and one is missing before ${quote(text)}`,
      )
    }
    this.resizing = sign === '<' ? address : undefined
    if (from) this.calls.realloc(from, Number(size), address)
    else if (sign === '!' || (sign === '+' && isNull(address))) warnOfFailedCall(this.context)
    else if (sign === '+' || sign === '>') this.calls.malloc(address, Number(size))
    else if (sign === '-' && isNull(address)) this.calls.freeNull()
    else if (sign === '-') this.calls.free(address)
  }

  finish(): Trace {
    if (this.resizing) this.context.warn('cut', () => 'the log ends inside a realloc, which is not replayed')
    return this.calls.finish('mtrace')
  }
}
