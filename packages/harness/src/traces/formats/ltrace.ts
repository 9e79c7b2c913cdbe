/**
 * The log of `ltrace`. Calls to anything but the allocator are passed over. A call that another one interrupts, of
 * its own thread or any other, takes two lines:
 *
 *   malloc(16) = 0x55a000001000
 *   [pid 7] 12:00:01 app->_Znwm(4, 2, 0, 30 <unfinished ...>
 *   [pid 7] 12:00:01 libstdc++.so.6->malloc(4) = 0x55a000001020
 *   [pid 7] 12:00:01 <... _Znwm resumed> ) = 0x55a000001020
 *
 * Only the outer of two such calls counts. Where ltrace does not know a function, it prints more arguments than the
 * function has.
 */
import { AllocationBuilder } from '../allocations.ts'
import type { Context } from '../context.ts'
import { quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import type { Trace } from '../trace.ts'
import { isNull, parseLiteral } from '../word.ts'
import { type Call, parseCall, signatureOf } from './calls.ts'
import { LoggedHeap } from './logged-heap.ts'
import { warnOfFailedCall, warnOfOutput } from './logs.ts'

/** The thread, a time and the address of the caller, each if it was asked for. */
const PREFIX = /^(?:\[pid\s+(\d+)\]\s+|(\d+)\s+)?(?:\d+[:.][\d:.]+\s+)?(?:\[0x[\da-f]+\]\s+)?/
const NAME = String.raw`(operator\s(?:new|delete)(?:\[\])?\([^()]*\)|\w+)`
/** The caller's library may come before the name, and the callee's after it. */
const CALL = new RegExp(String.raw`^(?:[^\s(>]+->)?${NAME}(?:@[^\s(]+)?\(`)
const RESUMED = new RegExp(String.raw`^<\.\.\.\s+${NAME}\s+resumed>`)
const ARGUMENTS = /^([^()<]*)(?:(<unfinished|<no\sreturn)|\)\s*=\s*(\S+))/
const RESULT = /^[^=]*=\s*(\S+)/
const ENDING = /\)\s+=\s+\S|\.\.\.>$/
/** A signal, or the end of a process. */
const EVENT = /^(?:\+\+\+|---)\s/

export const ltrace: Format = {
  kind: 'allocations',
  title: 'an ltrace log',
  sign: {
    test(text) {
      const rest = text.toLowerCase().replace(PREFIX, '')
      return CALL.test(rest) && ENDING.test(rest)
    },
  },
  log: 'ltrace saw no call to malloc, so have it trace the libraries too, with -e "*"',
  open: (context) => new LtraceReader(context),
}

class LtraceReader implements FormatReader {
  private readonly calls: AllocationBuilder
  private readonly heap: LoggedHeap
  /** By thread: the call to the allocator that it is in, and how many such calls deep it is. */
  private readonly unfinished = new Map<string, { name: string; call: Call; line: number; depth: number }>()

  constructor(private readonly context: Context) {
    this.calls = new AllocationBuilder(context)
    this.heap = new LoggedHeap(context, this.calls)
  }

  line(text: string): void {
    const lower = text.toLowerCase()
    const [prefix, bracketed, thread = bracketed ?? ''] = PREFIX.exec(lower) as RegExpExecArray
    const rest = lower.slice(prefix.length)
    const match = CALL.exec(rest) ?? RESUMED.exec(rest)
    const signature = match && signatureOf(match[1])
    if (!match || (!signature && !ENDING.test(rest))) {
      if (!EVENT.test(rest)) warnOfOutput(this.context, text)
      return
    }
    if (!signature) return
    const tail = rest.slice(match[0].length)
    if (rest[0] === '<') {
      this.resume(thread, RESULT.exec(tail)?.[1], text)
      return
    }
    const [, list, interruption, result] = ARGUMENTS.exec(tail) ?? []
    const call = list === undefined ? undefined : parseCall(signature, list.split(',').map(numberIn))
    const outer = this.unfinished.get(thread)
    if (!call) this.context.damaged(() => `cannot read the call in ${quote(text)}`)
    else if (outer) outer.depth += interruption === '<unfinished' ? 1 : 0
    // A call that never returns has jumped to another, which does its work.
    else if (interruption === undefined || interruption === '<unfinished') {
      // A block is free as soon as the call starts: another thread may be given it before the call ends.
      if (call.type === 'free') this.heap.free(call.address)
      if (interruption) this.unfinished.set(thread, { name: match[1], call, line: this.context.line, depth: 1 })
      else this.end(match[1], call, result, text)
    }
  }

  finish(): Trace {
    for (const { call, line } of this.unfinished.values()) {
      if (call.type !== 'free')
        this.context.warn('unfinished', () => 'this call has no result, and is not replayed', line)
    }
    return this.calls.finish('ltrace')
  }

  private resume(thread: string, result: string | undefined, text: string): void {
    const outer = this.unfinished.get(thread)
    if (!outer || --outer.depth > 0) return
    this.unfinished.delete(thread)
    this.end(outer.name, outer.call, result, text)
  }

  private end(name: string, call: Call, digits: string | undefined, text: string): void {
    if (call.type === 'free') return
    const result = parseLiteral(numberIn(digits ?? ''))
    if (!result) this.context.damaged(() => `cannot read the result in ${quote(text)}`)
    // It gives 0 or the number of an error, and stores the address where ltrace does not look.
    else if (name !== 'posix_memalign' || call.type !== 'malloc') this.heap.returned(call, result)
    else if (isNull(result)) this.heap.returnedUnseen(call)
    else warnOfFailedCall(this.context)
  }
}

/** ltrace prints a null pointer as `nil`, and a size above 2^63 as negative where it does not know the type. */
function numberIn(field: string): string {
  const text = field.trim()
  if (/^-\d{1,19}$/.test(text)) return String(BigInt.asUintN(64, BigInt(text)))
  return text === 'nil' ? '0' : text
}
