/**
 * The log of `valgrind --trace-malloc=yes`. Valgrind prints a call when it starts and its result when it ends, so
 * another call, or a whole error report, can come between the two:
 *
 *   --7-- malloc(16) = 0x4AC9040
 *   --7-- realloc(0x0,100)malloc(100) = 0x4D6EB10
 *   --7-- realloc(0x4D70010,0)free(0x4D70010)
 *   --7--  = 0
 *
 * Calls therefore wait on a stack, one for each process, and a result belongs to the top one.
 */
import { AllocationBuilder } from '../allocations.ts'
import type { Context } from '../context.ts'
import { grouped, quote } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import type { Trace } from '../trace.ts'
import { isNull, parseLiteral, type Word } from '../word.ts'
import { BANNER, PROCESS, warnOfFailedCall, warnOfOutput } from './logs.ts'
import { type Call, parseCall, typeOfCall } from './valgrind-calls.ts'

/** Not anchored: output of the program's that ends in no newline comes before it. */
const PREFIX = new RegExp(String.raw`--${PROCESS}--\s*`)
const CALL = /(\w+)\((?:([^()]*)\))?\s*/y
const RESULT = /=\s*(\w+)\s*/y
const SUMMARY = /in use at exit:\s+([\d,]+)\s+bytes/i
/** Far more than the threads that can be inside a call at once. */
const MAX_WAITING = 1024
/** A program's addresses have at most 48 bits, which leaves the rest of a key to tell processes apart. */
const PROCESS_SHIFT = 16

export const valgrind: Format = {
  kind: 'allocations',
  title: 'a valgrind log of allocations',
  sign: new RegExp(String.raw`${PREFIX.source}\w+\(`),
  log: true,
  open: (context) => new ValgrindReader(context),
}

interface Process {
  index: number
  waiting: { call: Call; line: number }[]
}

class ValgrindReader implements FormatReader {
  private readonly calls: AllocationBuilder
  private readonly processes = new Map<string, Process>()

  constructor(private readonly context: Context) {
    this.calls = new AllocationBuilder(context)
  }

  line(text: string): void {
    const prefix = PREFIX.exec(text)
    if (prefix) this.events(prefix[1], text.slice(prefix.index + prefix[0].length).toLowerCase())
    else if (BANNER.test(text)) this.compareSummary(text)
    else warnOfOutput(this.context, text)
  }

  finish(): Trace {
    for (const { waiting } of this.processes.values()) for (const entry of waiting) this.abandon(entry)
    return this.calls.finish('valgrind')
  }

  /** Takes the calls and results at the start of `text`. What follows them is a message of valgrind's. */
  private events(id: string, text: string): void {
    for (let position = 0; position < text.length; ) {
      CALL.lastIndex = RESULT.lastIndex = position
      const match = CALL.exec(text) ?? RESULT.exec(text)
      if (!match) return
      position += match[0].length
      if (match[0][0] === '=') {
        this.end(this.process(id), match[1])
        continue
      }
      const type = typeOfCall(match[1])
      if (!type) {
        this.context.warn('unknown', () => `skipped a call that is not known: ${quote(text)}`)
        return
      }
      const call = match[2] === undefined ? undefined : parseCall(type, match[2])
      if (!call) throw this.context.error(`cannot read the arguments of ${quote(text.slice(match.index))}`)
      this.start(this.process(id), call)
    }
  }

  private start(process: Process, call: Call): void {
    const { waiting } = process
    const { line } = this.context
    const outer = waiting.at(-1)
    if (outer?.line === line && outer.call.type === 'realloc') {
      // The inner call does the work of this realloc. After a malloc, the realloc prints no result of its own.
      if (call.type === 'malloc' && isNull(outer.call.address)) waiting.pop()
      else if (call.type === 'free' && outer.call.size === 0) outer.call = { type: 'query' }
    }
    if (call.type !== 'free') {
      if (waiting.push({ call, line }) > MAX_WAITING) this.abandon(waiting.splice(0, 1)[0])
    } else if (isNull(call.address)) this.calls.freeNull()
    else this.calls.free(keyOf(process, call.address))
  }

  private end(process: Process, text: string): void {
    const result = parseLiteral(text)
    if (!result) throw this.context.error(`the result of a call is an address, not ${quote(text)}`)
    const call = process.waiting.pop()?.call
    if (!call) this.context.warn('stray', () => 'skipped a result that follows no call')
    else if (call.type === 'realloc' && call.size === 0) {
      if (!isNull(call.address)) this.calls.free(keyOf(process, call.address))
      if (!isNull(result)) this.calls.malloc(keyOf(process, result), 0)
    } else if (call.type !== 'query' && isNull(result)) warnOfFailedCall(this.context)
    else if (call.type === 'malloc') this.calls.malloc(keyOf(process, result), call.size, call.alignment)
    else if (call.type === 'realloc')
      this.calls.realloc(keyOf(process, call.address), call.size, keyOf(process, result))
  }

  private abandon({ call, line }: Process['waiting'][number]): void {
    if (call.type !== 'query')
      this.context.warn('unfinished', () => 'this call has no result, and is not replayed', line)
  }

  private process(id: string): Process {
    let process = this.processes.get(id)
    if (process) return process
    const index = this.processes.size
    if (index >>> PROCESS_SHIFT)
      throw this.context.error(`the log has more than ${grouped(index)} processes`, 'TOO_LONG')
    if (index > 0) this.context.warn('process', () => `another process, ${id}, starts here: all replay as one thread`)
    process = { index, waiting: [] }
    this.processes.set(id, process)
    return process
  }

  private compareSummary(text: string): void {
    const stated = SUMMARY.exec(text)?.[1]
    const { liveBytes } = this.calls
    if (!stated || this.processes.size !== 1 || Number(stated.replaceAll(',', '')) === liveBytes) return
    this.context.warn('summary', () => `${stated} bytes are in use at exit, but the calls leave ${grouped(liveBytes)}`)
  }
}

function keyOf({ index }: Process, { high, low }: Word): Word {
  return { high: (high ^ (index << PROCESS_SHIFT)) >>> 0, low }
}
