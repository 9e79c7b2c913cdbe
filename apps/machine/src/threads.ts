/**
 * The thread table. Through the scheduler's hooks it gives each thread its memory, switches the MMU to the one that
 * runs, and takes the memory back.
 *
 *   spawn ──► in the table ◄── switch ──► running ── end ──► gone
 */
import type { Hooks, Thread } from '@mem/threads'
import { MachineError, SegmentationFault } from './errors.ts'
import type { MachineHeap } from './heap.ts'
import { IdMap } from './id-map.ts'
import type { MachineEvent } from './inspect/types.ts'
import type { Listeners } from './listeners.ts'
import type { MemoryManagementUnit } from './mmu.ts'
import { NONE, pageOf } from './pages.ts'
import type { Context, System } from './presets/preset.ts'
import type { Stack } from './stack.ts'
import type { Status } from './status.ts'

export interface ThreadRecord {
  readonly thread: Thread
  /** Undefined where threads have no memory of their own. */
  readonly context: Context | undefined
  stack: Stack | undefined
}

export class ThreadTable {
  readonly records = new IdMap<ThreadRecord>()
  running: ThreadRecord | undefined = undefined
  /** The heap of the code that is running. Outside a thread there is none, unless one heap serves all. */
  heap: MachineHeap | undefined
  switches = 0
  segfaults = 0

  constructor(
    private readonly system: System,
    private readonly mmu: MemoryManagementUnit,
    private readonly status: Status,
    private readonly events: Listeners<MachineEvent>,
  ) {
    this.heap = system.createContext ? undefined : system.sharedHeap
  }

  get runningId(): number {
    return this.running?.thread.id ?? NONE
  }

  contexts(): Context[] {
    return this.records.values().flatMap(({ context }) => context ?? [])
  }

  /** The running thread, for a call that needs one. */
  caller(call: string): ThreadRecord {
    return this.running ?? this.refuse(call)
  }

  callersHeap(call: string): MachineHeap {
    return this.heap ?? this.refuse(call)
  }

  /** Whether `pointer` is the block that the running thread has for a stack, and so is not its to free. */
  isStack(pointer: number): boolean {
    const stack = this.running?.stack
    return stack !== undefined && stack.base === pointer
  }

  /** Who holds `address`, in words; undefined if no one does. */
  ownerOf(address: number): string | undefined {
    const { system, records } = this
    const owns = ({ context, stack }: ThreadRecord) => context && (stack?.holds(address) || context.heap.holds(address))
    const owner = system.ownerOf ? records.get(system.ownerOf(pageOf(address))) : records.values().find(owns)
    return owner?.thread.name ?? (system.kernel?.covers(address) ? 'the kernel' : undefined)
  }

  /** Counts and reports a segmentation fault of the running thread, and makes its error. */
  fault(address: number): SegmentationFault {
    this.segfaults++
    this.events.emit?.({ type: 'segfault', thread: this.runningId, address })
    return new SegmentationFault(address, this.running?.thread.name, this.ownerOf(address))
  }

  /** The hooks for a run: the machine's, around those of its user. */
  hooks(theirs: Hooks | undefined): Hooks {
    return {
      spawn: (thread) => {
        const record = this.add(thread)
        try {
          theirs?.spawn?.(thread)
        } catch (error) {
          this.remove(record)
          throw error
        }
        this.events.emit?.({ type: 'spawn', thread: thread.id })
      },
      switch: (thread, previous) => {
        if (previous !== undefined && previous !== thread) this.switches++
        this.setCurrentThread(this.records.get(thread.id))
        this.events.emit?.({ type: 'switch', thread: thread.id })
        theirs?.switch?.(thread, previous)
      },
      idle: () => {
        this.setCurrentThread(undefined)
        theirs?.idle?.()
      },
      halt: () => theirs?.halt?.(),
      end: (thread) => {
        this.events.emit?.({ type: 'end', thread: thread.id })
        try {
          theirs?.end?.(thread)
        } finally {
          this.remove(this.records.get(thread.id) as ThreadRecord)
        }
      },
    }
  }

  /** Ends a run. If it was cut short, the threads that are left give their memory back here. */
  clear(): void {
    for (const record of this.records.values()) this.remove(record)
  }

  close(): void {
    this.heap = undefined
  }

  private setCurrentThread(record: ThreadRecord | undefined): void {
    const previous = this.running?.context
    const next = record?.context
    this.running = record
    if (next === previous) return
    this.heap = next?.heap
    if (next === undefined) this.mmu.unload()
    else this.mmu.load(next)
    previous?.leave?.()
    // Last, because it may meet an I/O error. The thread then runs all the same, to be told of it.
    next?.enter?.()
  }

  private add(thread: Thread): ThreadRecord {
    const context = this.system.createContext?.(thread.id)
    const record = { thread, context, stack: context?.stack }
    this.records.add(thread.id, record)
    return record
  }

  private remove(record: ThreadRecord): void {
    if (record === this.running) this.setCurrentThread(undefined)
    const { thread, context, stack } = record
    this.records.delete(thread.id)
    if (context) context.dispose()
    else if (stack) this.system.sharedHeap.free(stack.base)
  }

  private refuse(call: string): never {
    this.status.checkOpen()
    throw new MachineError('NO_THREAD', `${call}: no thread of this machine is running. Call it inside machine.run`)
  }
}
