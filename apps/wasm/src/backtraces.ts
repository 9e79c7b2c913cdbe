/**
 * Turns the engine's own stack traces into the program's. They give offsets in the rewritten module, and rewriting a
 * function again shows where each came from, so a program that does not fail pays nothing for its `file:line`.
 */
import { SECTION } from './binary/module.ts'
import { functionNames } from './debug/function-names.ts'
import { LineTable } from './debug/line-table.ts'
import type { CallSite } from './errors.ts'
import type { Rewriter } from './rewrite/rewriter.ts'

const WASM_FRAME = /wasm-function\[(\d+)\]:0x([\da-f]+)/g
/** The sources of wasi-sdk's and Rust's libraries, whose lines are in modules that are not from `mem cc`. */
const LIBRARY_FILE = /^wasisdk:|\/libc-(top|bottom)-half\/|^\/rustc\/|^(\.\/)?library\/(std|core|alloc|panic_abort)\//
/** Enough to get from the pager, through the C library, to the user's code. */
const STACK_TRACE_LIMIT = 64

/** Runs `work` while errors keep enough of their stacks. */
export function withLongStacks<T>(work: () => T): T {
  const limit = Error.stackTraceLimit
  if (limit >= STACK_TRACE_LIMIT) return work()
  Reflect.set(Error, 'stackTraceLimit', STACK_TRACE_LIMIT)
  try {
    return work()
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit)
  }
}

export class Backtraces {
  private readonly sites = new Map<string, CallSite | undefined>()
  private lines: LineTable | undefined = undefined
  private names: Map<number, string> | undefined = undefined

  constructor(
    private readonly rewriter: Rewriter,
    private readonly bodyStarts: number[],
    private readonly isUser: (index: number) => boolean,
  ) {}

  /** The calls of the program that were under way when `error` was made. */
  of(error: Error): CallSite[] {
    const backtrace: CallSite[] = []
    for (const [frame, index, offset] of String(error.stack).matchAll(WASM_FRAME)) {
      if (!this.sites.has(frame)) this.sites.set(frame, this.siteAt(Number(index), Number.parseInt(offset, 16)))
      const site = this.sites.get(frame)
      if (site) backtrace.push(site)
    }
    return backtrace
  }

  /** The calls that are under way now. It takes tens of microseconds. */
  current(): CallSite[] {
    return this.of(withLongStacks(() => new Error()))
  }

  /** The call at an offset in the module as it was given. */
  at(origin: number): CallSite | undefined {
    const { importedFunctions, bodies } = this.rewriter.module
    const at = bodies.findLastIndex(({ start }) => start <= origin)
    return at < 0 ? undefined : this.siteIn(importedFunctions + at, origin)
  }

  /** Undefined for a function that the rewriter has added, and for one of another module. */
  private siteAt(newIndex: number, offset: number): CallSite | undefined {
    const { module, additions } = this.rewriter
    // Deno gives 0 for every function.
    const at =
      newIndex === 0
        ? this.bodyStarts.findLastIndex((start) => start <= offset)
        : newIndex - additions.renumber(module.importedFunctions)
    if (!(offset >= this.bodyStarts[at]) || offset >= this.bodyStarts[at + 1]) return undefined
    const index = module.importedFunctions + at
    return this.siteIn(index, this.rewriter.originOf(index, offset - this.bodyStarts[at]))
  }

  private siteIn(index: number, origin: number): CallSite {
    const { module } = this.rewriter
    this.lines ??= new LineTable(module.customSections)
    this.names ??= functionNames(module.customSections)
    const place = this.lines.at(origin - (module.sections.get(SECTION.code)?.start ?? 0))
    const user = this.isUser(index) && !LIBRARY_FILE.test(place?.file ?? '')
    return { name: this.names.get(index) ?? `function ${index}`, ...place, user }
  }
}
