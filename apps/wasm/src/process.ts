/** One run of an executable: its machine, its address space, its imports and its instance. */
import type { RunOptions } from '@mem/threads'
import { withLongStacks } from './backtraces.ts'
import { ProgramError, refuseOptions } from './errors.ts'
import type { Executable } from './executable.ts'
import { blame } from './failures.ts'
import { type Callable, link, member, type Provider } from './instance.ts'
import { createLibc, LIBC, type Libc } from './libc/index.ts'
import { machineOptionsOf, type ProgramOptions } from './options.ts'
import { AddressSpace } from './processor/address-space.ts'
import { Continuation } from './processor/continuation.ts'
import { REGISTER } from './processor/layout.ts'
import { LinearMemory } from './processor/linear-memory.ts'
import { MAIN_STACK_BYTES, Stacks } from './processor/stacks.ts'
import { Tlb } from './processor/tlb.ts'
import { recordPages } from './record/pages.ts'
import { type TraceSink, TraceWriter } from './record/trace-writer.ts'
import type { ProcessorCalls } from './rewrite/additions.ts'
import { START } from './rewrite/sections.ts'
import { THREADS, WASI } from './threads/abi.ts'
import { Threads } from './threads/index.ts'
import { repeatableSurroundings } from './threads/surroundings.ts'
import { type ThreadLocals, threadLocalsOf } from './threads/thread-locals.ts'
import { VirtualClock } from './threads/virtual-clock.ts'
import { createWasi, ProcessExit, type Wasi, type WasiHost } from './wasi/index.ts'

/** What makes a process cheaper, for a search that needs thousands. */
export interface Economies {
  linker?: typeof link
  /** Less RAM than `COMMON_BYTES` for what all threads share. */
  commonBytes?: number
}

export class Process {
  readonly space: AddressSpace
  readonly tlb: Tlb
  readonly stacks: Stacks
  /** The instance's own. Call them inside `execute`. */
  readonly exports: WebAssembly.Exports
  /** Main's, in a program from `mem cc`. */
  private readonly mainContinuation: Continuation | undefined = undefined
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
    { linker = link, commonBytes }: Economies = {},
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
    this.space = new AddressSpace(ram, machineOptions, commonBytes)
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
        const threadLocals = threadLocalsOf(module, this.linearMemory)
        const stack =
          this.stacks.allocate(MAIN_STACK_BYTES) ?? refuseOptions('the static data leave no room for a stack')
        this.mainContinuation = new Continuation(ram, stack, threadLocals.address - threadLocals.bias)
        this.mainContinuation.load()
        const core = { space: this.space, ram, tlb: this.tlb, backtraces: executable.backtraces }
        this.libc = createLibc(core, options.check === true, options.recordHeap && this.trace(options.recordHeap))
        if (executable.threaded) this.threads = this.createThreads(threadLocals, virtualClock)
      }
      if (options.recordPages) recordPages(this.tlb, this.trace(options.recordPages))
      const [clock, random] = [options.clock ?? virtualClock, options.random ?? repeats?.random]
      this.wasi = createWasi(this.tlb.monitoredMemory(), Object.assign({}, options, { clock, random }), host)
      this.exports = this.instantiate(options, linker)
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
    const { threads, mainContinuation, space } = this
    const start = () => this.execute(() => this.callIfExported('_start'))
    try {
      if (threads) this.execute(() => threads.run(mainContinuation as Continuation, options))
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

  private createThreads(threadLocals: ThreadLocals, clock: VirtualClock | undefined): Threads {
    const { executable, space, stacks, linearMemory } = this
    return new Threads(executable, clock, linearMemory.symbol('errno'), {
      ram: executable.ram,
      space,
      stacks,
      threadLocals,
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

  private provider({ imports = {} }: ProgramOptions): Provider {
    const { wasi, libc, threads } = this
    const theirs = typeof imports === 'function' ? imports(this.space.memory) : imports
    const threadsWasi = threads?.wasiImports(wasi)
    const ours = (from: string, name: string): unknown => {
      if (from === WASI) return member(threadsWasi, name) ?? member(wasi.imports, name)
      if (from === THREADS) return threads?.imports.map((family) => member(family, name)).find(Boolean)
      return from === LIBC ? member(libc?.imports, name) : undefined
    }
    const processor: Record<string, unknown> = { ...this.processorCalls() }
    if (this.executable.catchesAll) for (const name in processor) processor[name] = this.halting(processor[name])
    return { find: (from, name) => member(member(theirs, from), name) ?? this.halting(ours(from, name)), processor }
  }

  private instantiate(options: ProgramOptions, linker: typeof link): WebAssembly.Exports {
    const provider = this.provider(options)
    try {
      const { exports, globals } = linker(this.executable, provider)
      this.linearMemory.load(globals)
      return exports
    } catch (error) {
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

  /** The same call, but what it throws gets past every `catch_all` of the program's. */
  private halting(call: unknown): unknown {
    if (!this.executable.catchesAll || call === undefined) return call
    return (...args: unknown[]) => {
      try {
        return (call as Callable)(...args)
      } catch (error) {
        this.haltedBy = error
        this.executable.ram.set(REGISTER.halted, 1)
        throw error
      }
    }
  }
}
