/** One run of an executable: its machine, its address space, its imports and its instance. */
import type { RunOptions } from '@mem/threads'
import { withLongStacks } from './backtraces.ts'
import { LoadError, ProgramError } from './errors.ts'
import { type Executable, reasonOf } from './executable.ts'
import { blame } from './failures.ts'
import { createLibc, LIBC, type Libc } from './libc/index.ts'
import { type Imports, machineOptionsOf, type ProgramOptions, refuseOptions } from './options.ts'
import { AddressSpace } from './processor/address-space.ts'
import { Context } from './processor/context.ts'
import { REGISTER } from './processor/layout.ts'
import { LinearMemory } from './processor/linear-memory.ts'
import { MAIN_STACK_BYTES, Stacks } from './processor/stacks.ts'
import { Tlb } from './processor/tlb.ts'
import { recordPages } from './record/pages.ts'
import { type TraceSink, TraceWriter } from './record/trace-writer.ts'
import { PROCESSOR, type ProcessorCalls } from './rewrite/additions.ts'
import { START } from './rewrite/sections.ts'
import { THREADS, WASI } from './threads/abi.ts'
import { Threads } from './threads/index.ts'
import { repeatableSurroundings } from './threads/surroundings.ts'
import { VirtualClock } from './threads/virtual-clock.ts'
import { createWasi, ProcessExit, type Wasi, type WasiHost } from './wasi/index.ts'

type Callable = (...args: unknown[]) => unknown

export class Process {
  readonly space: AddressSpace
  readonly tlb: Tlb
  readonly stacks: Stacks
  /** The instance's own. Call them inside `execute`. */
  readonly exports: WebAssembly.Exports
  /** Main's, in a program from `mem cc`. */
  private readonly mainContext: Context | undefined = undefined
  /** The heap and the imports of a program from `mem cc`. */
  readonly libc: Libc | undefined = undefined
  readonly threads: Threads | undefined = undefined
  private readonly runOptions: RunOptions
  private readonly linearMemory: LinearMemory
  private readonly wasi: Wasi
  private readonly traces: TraceWriter[] = []
  private started = false
  private haltedBy: unknown = undefined

  constructor(
    readonly executable: Executable,
    options: ProgramOptions,
    host: WasiHost,
  ) {
    const { module, ram, fromCc } = executable
    const machineOptions = machineOptionsOf(options)
    if (machineOptions.preset !== 'posix' && !fromCc) {
      refuseOptions(`the ${machineOptions.preset} preset needs a program from mem cc: this module has its own malloc`)
    }
    if ((options.check || options.recordHeap) && !fromCc) {
      const wanted = options.check ? 'checked' : 'recorded'
      refuseOptions(`only the heap of a program from mem cc can be ${wanted}: this module has its own malloc`)
    }
    this.space = new AddressSpace(ram, machineOptions)
    try {
      this.linearMemory = new LinearMemory(module, ram, this.space, fromCc)
      this.tlb = new Tlb(ram, this.space, (address, length, mode) =>
        this.linearMemory.checkAccess(address, length, mode),
      )
      this.stacks = new Stacks(this.space)
      const repeats = executable.preemptsAtAccesses ? repeatableSurroundings() : undefined
      const virtualClock = repeats?.clock ?? (options.virtualTime ? new VirtualClock(Date.now()) : undefined)
      this.runOptions = { schedule: options.schedule, hooks: options.hooks }
      if (fromCc) {
        const threadLocals = this.linearMemory.symbol('__tls_base')
        const stack =
          this.stacks.allocate(MAIN_STACK_BYTES) ?? refuseOptions('the static data leave no room for a stack')
        this.mainContext = new Context(ram, stack, threadLocals)
        this.mainContext.load()
        const core = { space: this.space, ram, tlb: this.tlb, backtraces: executable.backtraces }
        this.libc = createLibc(core, options.check === true, options.recordHeap && this.trace(options.recordHeap))
        if (executable.threaded) this.threads = this.createThreads(threadLocals, virtualClock)
      }
      if (options.recordPages) recordPages(this.tlb, this.trace(options.recordPages))
      const [clock, random] = [options.clock ?? virtualClock, options.random ?? repeats?.random]
      this.wasi = createWasi(this.tlb.monitoredMemory(), { ...options, clock, random }, host)
      this.exports = this.instantiate(options)
    } catch (error) {
      this.close()
      throw error
    }
  }

  /** Runs code of the program's. What it throws through its own fault becomes a `ProgramError`. */
  execute<T>(work: () => T): T {
    try {
      return withLongStacks(() => {
        if (!this.started) {
          this.started = true
          this.callIfExported(START)
        }
        return work()
      })
    } catch (error) {
      this.executable.ram.set(REGISTER.halted, 0)
      throw blame(error, this.executable.backtraces)
    }
  }

  /** Runs a command to its end, and gives its exit status. A search of schedules passes its own `options`. */
  run(options = this.runOptions): number {
    try {
      const status = this.runMain(options)
      this.libc?.finish()
      return status
    } finally {
      this.flushTraces()
    }
  }

  private runMain(options: RunOptions): number {
    const { threads, mainContext, space } = this
    const start = () => this.execute(() => this.callIfExported('_start'))
    try {
      if (threads) this.execute(() => threads.run(mainContext as Context, options))
      else if (space.machine === space.common && Object.values(options).every((value) => value === undefined)) start()
      else {
        space.machine.run(function* () {
          start()
        }, options)
      }
      return 0
    } catch (error) {
      if (error instanceof ProcessExit) return error.status
      throw error
    }
  }

  callIfExported(name: string): void {
    if (typeof this.exports[name] === 'function') this.exports[name]()
  }

  close(): void {
    try {
      this.wasi?.close()
      this.flushTraces()
    } finally {
      this.space.close()
    }
  }

  private createThreads(address: number, clock: VirtualClock | undefined): Threads {
    const { executable, space, stacks, linearMemory } = this
    return new Threads(executable, clock, linearMemory.symbol('errno'), {
      ram: executable.ram,
      space,
      stacks,
      threadLocals: { address, image: linearMemory.segmentAt(address) },
      exported: (name) => this.exports[name] as () => unknown,
    })
  }

  private trace(sink: TraceSink): TraceWriter {
    const trace = new TraceWriter(sink)
    this.traces.push(trace)
    return trace
  }

  private flushTraces(): void {
    for (const trace of this.traces) trace.flush()
  }

  private instantiate({ imports = {} }: ProgramOptions): WebAssembly.Exports {
    const { module, compiled, ram } = this.executable
    const theirs = typeof imports === 'function' ? imports(this.space.memory) : imports
    const { wasi, libc, threads } = this
    const ours: Imports = {
      [WASI]: this.halting(threads ? { ...wasi.imports, ...threads.wasiImports(wasi) } : wasi.imports),
      [LIBC]: this.halting(libc?.imports ?? {}),
      [THREADS]: this.halting(threads?.imports ?? {}),
    }
    const resolved: Imports = Object.create(null)
    const globals: unknown[] = []
    const missing: string[] = []
    for (const { module: from, name, kind } of module.imports) {
      if (kind === 'memory') continue
      const value = lookUp(theirs, from, name) ?? lookUp(ours, from, name)
      if (value === undefined) missing.push(`${from}.${name}`)
      if (kind === 'global') globals.push(value)
      resolved[from] ??= Object.create(null)
      resolved[from][name] = value
    }
    if (missing.length > 0)
      throw new LoadError('MISSING_IMPORT', `the module imports ${listOf(missing)}, which no one provides`)
    resolved[PROCESSOR] = { ...this.halting({ ...this.processorCalls() }), memory: ram.memory }
    try {
      const { exports } = new WebAssembly.Instance(compiled, resolved as WebAssembly.Imports)
      this.linearMemory.load(globals)
      return exports
    } catch (error) {
      if (error instanceof WebAssembly.LinkError) throw new LoadError('MISSING_IMPORT', reasonOf(error))
      throw blame(error, this.executable.backtraces)
    }
  }

  private processorCalls(): ProcessorCalls {
    const { tlb, linearMemory } = this
    return {
      miss: (address, offset, size, mode) => tlb.miss((address >>> 0) + (offset >>> 0), size, mode),
      writeBack: () => tlb.writeBack(),
      copy: (target, source, length) => tlb.copy(target >>> 0, source >>> 0, length >>> 0),
      fill: (target, value, length) => tlb.fill(target >>> 0, value, length >>> 0),
      init: (target, source, length, segment) => linearMemory.init(target >>> 0, source >>> 0, length >>> 0, segment),
      drop: (segment) => linearMemory.drop(segment),
      grow: (pages) => linearMemory.grow(pages >>> 0),
      preempt: (reason) => this.threads?.dispatcher.preempt(reason),
      overflow: () => {
        throw new ProgramError('STACK_OVERFLOW', 'stack overflow', this.executable.backtraces.current())
      },
      halt: () => {
        throw this.haltedBy
      },
    }
  }

  /** The same calls, but what they throw gets past every `catch_all` of the program's. */
  private halting(calls: Record<string, unknown>): Record<string, unknown> {
    if (!this.executable.catchesAll) return calls
    const wrap =
      (call: Callable): Callable =>
      (...args) => {
        try {
          return call(...args)
        } catch (error) {
          this.haltedBy = error
          this.executable.ram.set(REGISTER.halted, 1)
          throw error
        }
      }
    return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, wrap(call as Callable)]))
  }
}

/** The names come from the module, so they must not find what every object inherits. */
function lookUp(imports: Imports, from: string, name: string): unknown {
  const own = (object: object | undefined, key: string) =>
    object && !(key in Object.prototype && !Object.hasOwn(object, key)) ? Reflect.get(object, key) : undefined
  return own(own(imports, from), name)
}

function listOf(names: string[]): string {
  const shown = names.slice(0, 8).map((name) => JSON.stringify(name))
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '')
}
