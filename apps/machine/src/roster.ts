/** The machine's threads: it gives each its memory, shows the running one's, and takes it all back at the end. */
import type { Hooks, Thread } from '@mem/threads'
import { closedError, MachineError, SegmentationFault } from './errors.ts'
import type { Events } from './events.ts'
import { ThreadView } from './memory/thread-view.ts'
import { NONE } from './pages.ts'
import type { Stack } from './stack.ts'
import type { System, Tenant } from './system.ts'

export interface Member {
  readonly thread: Thread
  readonly tenant: Tenant
  /** From the kernel region; where there is none, from the thread's heap at its first `alloca`. */
  stack: Stack | undefined
}

export class Roster {
  readonly view: ThreadView
  /** By id. */
  readonly members = new Map<number, Member>()
  running: Member | undefined = undefined
  switches = 0
  segfaults = 0
  closed = false

  constructor(
    readonly system: System,
    readonly events: Events,
  ) {
    this.view = new ThreadView(system, (address) => this.fault(address))
  }

  get runningId(): number {
    return this.running?.thread.id ?? NONE
  }

  checkOpen(): void {
    if (this.closed) throw closedError()
  }

  /** The running thread, for a call that needs one. */
  caller(call: string): Member {
    return this.running ?? this.refuse(call)
  }

  /** Who holds `address`, in words; undefined if no one does. */
  ownerOf(address: number): string | undefined {
    const { kernel, tenancy } = this.system
    if (!kernel?.covers(address)) return this.members.get(tenancy.holderOf(address))?.thread.name
    return this.members.get(kernel.holderOf(address))?.thread.name ?? 'the kernel'
  }

  /** The hooks for a run: the machine's, around those of its user. */
  hooks(theirs: Hooks | undefined): Hooks {
    return {
      spawn: (thread) => {
        const member = this.admit(thread)
        try {
          theirs?.spawn?.(thread)
        } catch (error) {
          this.dismiss(member)
          throw error
        }
        this.events.emit?.({ type: 'spawn', thread: thread.id })
      },
      switch: (thread, previous) => {
        if (previous !== undefined && previous !== thread) this.switches++
        this.setCurrentThread(this.members.get(thread.id))
        this.events.emit?.({ type: 'switch', thread: thread.id })
        theirs?.switch?.(thread, previous)
      },
      idle: () => {
        this.setCurrentThread(undefined)
        theirs?.idle?.()
      },
      end: (thread) => {
        this.events.emit?.({ type: 'end', thread: thread.id })
        try {
          theirs?.end?.(thread)
        } finally {
          this.dismiss(this.members.get(thread.id) as Member)
        }
      },
    }
  }

  /** Ends a run. If it was cut short, the threads that are left give their memory back here. */
  clear(): void {
    for (const member of this.members.values()) this.dismiss(member)
  }

  private setCurrentThread(member: Member | undefined): void {
    this.running?.tenant.leave?.()
    this.running = member
    if (member === undefined) {
      this.view.hide()
      return
    }
    this.view.show(member.thread.id, member.tenant)
    // Last, because it may meet an I/O error. The thread then runs all the same, to be told of it.
    member.tenant.enter?.()
  }

  private admit(thread: Thread): Member {
    const { kernel, tenancy } = this.system
    const stack = kernel?.admit(thread.id)
    try {
      const member = { thread, tenant: tenancy.admit(thread.id), stack }
      this.members.set(thread.id, member)
      return member
    } catch (error) {
      kernel?.dismiss(thread.id)
      throw error
    }
  }

  private dismiss(member: Member): void {
    if (member === this.running) this.setCurrentThread(undefined)
    this.members.delete(member.thread.id)
    this.system.kernel?.dismiss(member.thread.id)
    member.tenant.dispose()
  }

  private fault(address: number): SegmentationFault {
    this.segfaults++
    this.events.emit?.({ type: 'segfault', thread: this.runningId, address })
    return new SegmentationFault(address, this.running?.thread.name, this.ownerOf(address))
  }

  private refuse(call: string): never {
    this.checkOpen()
    throw new MachineError('NO_THREAD', `${call}: no thread of this machine is running. Call it inside machine.run`)
  }
}
