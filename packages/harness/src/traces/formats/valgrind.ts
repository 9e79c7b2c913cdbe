/**
 * The log of `valgrind --trace-malloc=yes`. Valgrind prints a call when it starts and its result when it ends, so
 * another call, or a whole error report, can come between the two:
 *
 *   --7-- malloc(16) = 0x4AC9040
 *   --7-- realloc(0x0,100)malloc(100) = 0x4D6EB10
 *   --7-- realloc(0x4D70010,0)realloc() with size 0
 *   --7--  = 0x0
 *
 * Calls therefore wait on a stack, one for each process, and a result belongs to the top one. But not every call
 * has one result:
 *
 *   none    a free; `mallinfo`; `malloc_usable_size(0x0)`; a `calloc` or `reallocarray` whose product overflows;
 *           `posix_memalign` and `aligned_alloc` from 3.21 to 3.23
 *   two     `reallocarray` and `reallocf`
 *   no call `valloc` from 3.21, which from 3.24 prints its result alone
 */
import { AllocationBuilder } from '../allocations.ts'
import type { Context } from '../context.ts'
import { grouped, quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import { OVERSIZE, type Trace } from '../trace.ts'
import { isNull, parseLiteral } from '../word.ts'
import { type Call, parseCall, signatureOf } from './calls.ts'
import { LoggedHeap, PROCESS_SHIFT } from './logged-heap.ts'
import { BANNER, PROCESS, warnOfFailedCall, warnOfOutput } from './logs.ts'

/** Not anchored: output of the program's that ends in no newline comes before it. */
const PREFIX = new RegExp(String.raw`--${PROCESS}--\s*`)
const PREFIX_HERE = new RegExp(PREFIX, 'y')
/** The arguments may end in a remark between brackets. */
const CALL = /(\w+)\((?:([^()]*)(\([^()]*\))?\))?\s*/y
const RESULT = /=\s*(\w*)\s*/y
const SUMMARY = /in use at exit:\s+([\d,]+)\s+bytes/i
/** Calls that change nothing. */
const QUERY = /^(?:malloc_usable_size|mallinfo2?|mallopt|malloc_trim|malloc_stats)$/
/** Far more than the threads that can be inside a call at once. */
const MAX_WAITING = 1024

export const valgrind: Format = {
  kind: 'allocations',
  title: 'a valgrind log of allocations',
  sign: new RegExp(String.raw`${PREFIX.source}\w+\(`),
  log: 'run valgrind with --trace-malloc=yes',
  open: (context) => new ValgrindReader(context),
}

interface Waiting {
  name: string
  /** Absent where the result changes nothing. */
  call?: Call
  line: number
}

interface Process {
  heap: LoggedHeap
  waiting: Waiting[]
}

class ValgrindReader implements FormatReader {
  private readonly calls: AllocationBuilder
  private readonly processes = new Map<string, Process>()
  /** A process whose line another one broke into. Its result will have no prefix. */
  private interrupted: string | undefined

  constructor(private readonly context: Context) {
    this.calls = new AllocationBuilder(context)
  }

  line(text: string): void {
    const { interrupted } = this
    const prefix = PREFIX.exec(text)
    if (prefix) this.events(prefix[1], text, prefix.index + prefix[0].length)
    else if (BANNER.test(text)) this.compareSummary(text)
    else if (interrupted !== undefined && /^=\s*0/.test(text)) {
      this.interrupted = undefined
      this.events(interrupted, text, 0)
    } else warnOfOutput(this.context, text)
  }

  finish(): Trace {
    for (const process of this.processes.values()) {
      this.endSilentCall(process)
      for (const entry of process.waiting) this.abandon(entry)
    }
    return this.calls.finish('valgrind')
  }

  /** Takes the calls and results from `start` on. What follows them is a message of valgrind's. */
  private events(id: string, text: string, start: number): void {
    for (let position = start; position < text.length; ) {
      CALL.lastIndex = RESULT.lastIndex = PREFIX_HERE.lastIndex = position
      const match = CALL.exec(text) ?? RESULT.exec(text) ?? PREFIX_HERE.exec(text)
      if (!match) {
        const isCut = position === start && this.context.line === this.context.unendedLine
        if (isCut) this.context.damaged(() => `expected a call, found ${quote(text)}`)
        return
      }
      if (match[0][0] === '-') {
        this.interrupted = id
        id = match[1]
      } else if (match[0][0] === '=') this.result(this.process(id), match[1], text)
      else if (!this.call(id, match, text, position === start)) return
      position += match[0].length
    }
  }

  /** Returns whether `match` was a call. */
  private call(id: string, [, spelling, list, remark]: RegExpExecArray, text: string, first: boolean): boolean {
    const { context } = this
    const name = spelling.toLowerCase()
    if (QUERY.test(name)) {
      const process = this.process(id)
      this.endSilentCall(process)
      if (name === 'malloc_usable_size' && Number(list) !== 0) this.wait(process, name)
      return true
    }
    // A report of Memcheck's can start like a call: "realloc() with size 0".
    if (!first && list === '') return false
    const signature = signatureOf(name)
    if (!signature) {
      context.warn('unknown', () => `skipped a call that is not known: ${quote(text)}`)
      return false
    }
    const fields = (list ?? '')
      .toLowerCase()
      .split(',')
      .map((field) => field.trim())
    // With more arguments than we know of, we could not tell which is the size.
    const known = signature.type === 'free' || fields.length <= signature.parameters.length + (remark ? 1 : 0)
    const call = known ? parseCall(signature, fields) : undefined
    if (call) this.start(this.process(id), name, call)
    else context.damaged(() => `cannot read the arguments of ${quote(text)}`)
    return call !== undefined
  }

  private start(process: Process, name: string, call: Call): void {
    this.endSilentCall(process)
    const outer = process.waiting.at(-1)
    if (outer?.line === this.context.line && outer.call?.type === 'realloc') {
      // The inner call does the work of this realloc. After a malloc, the realloc prints no result of its own.
      if (call.type === 'malloc' && isNull(outer.call.address) && call.size === outer.call.size) process.waiting.pop()
      else if (call.type === 'free' && outer.call.size === 0) outer.call = undefined
    }
    if (call.type === 'free') process.heap.free(call.address)
    else this.wait(process, name, call)
  }

  private wait({ waiting }: Process, name: string, call?: Call): void {
    if (waiting.push({ name, call, line: this.context.line }) > MAX_WAITING) this.abandon(waiting.splice(0, 1)[0])
  }

  private result(process: Process, digits: string, text: string): void {
    const { context } = this
    const result = parseLiteral(digits)
    const entry = process.waiting.pop()
    if (!result) context.damaged(() => `the result of a call is an address, which is not so in ${quote(text)}`)
    else if (!entry) context.warn('stray', () => "skipped a result that follows no call: valgrind prints valloc's so")
    else if (entry.call) {
      process.heap.returned(entry.call, result)
      // A refusal is a plain 0, and is not repeated.
      if (/^realloc(?:array|f)$/.test(entry.name) && digits !== '0') this.wait(process, entry.name)
    }
  }

  /** Ends the latest call, when something else follows it, if it is one that can return with no result. */
  private endSilentCall({ heap, waiting }: Process): void {
    const { name, call } = waiting.at(-1) ?? {}
    if (!call || call.type === 'free') return
    if (call.type === 'malloc' && (name === 'posix_memalign' || name === 'aligned_alloc')) heap.returnedUnseen(call)
    else if ((name === 'calloc' || name === 'reallocarray') && call.size > OVERSIZE) warnOfFailedCall(this.context)
    else return
    waiting.pop()
  }

  private abandon({ call, line }: Waiting): void {
    if (call) this.context.warn('unfinished', () => 'this call has no result, and is not replayed', line)
  }

  private process(id: string): Process {
    const { context } = this
    let process = this.processes.get(id)
    if (process) return process
    const index = this.processes.size
    if (index >>> PROCESS_SHIFT) throw context.error(`the log has more than ${grouped(index)} processes`, 'TOO_LONG')
    if (index > 0) context.warn('process', () => `another process, ${id}, starts here: all replay as one thread`)
    process = { heap: new LoggedHeap(context, this.calls, index), waiting: [] }
    this.processes.set(id, process)
    return process
  }

  private compareSummary(text: string): void {
    const stated = SUMMARY.exec(text)?.[1]
    if (!stated || this.processes.size !== 1) return
    for (const process of this.processes.values()) this.endSilentCall(process)
    const { liveBytes } = this.calls
    if (Number(stated.replaceAll(',', '')) === liveBytes) return
    this.context.warn('summary', () => `${stated} bytes are in use at exit, but the calls leave ${grouped(liveBytes)}`)
  }
}
