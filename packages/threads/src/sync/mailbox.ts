/**
 * The inside of a channel.
 *
 * A receiver is granted the right to a message, not a particular one, and takes the oldest when its turn comes.
 * So one that is cancelled in between loses nothing, and messages still leave in order.
 */
import { refuse } from '../arguments.ts'
import type { Task, Waiter } from '../core/task.ts'
import { labelOf, WaitQueue } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import { Fifo } from '../fifo.ts'

/** Stands in a channel's queue for one case of a `select`, or for the host. Each method takes it off the queue. */
export interface WaiterProxy extends Waiter {
  /** The thread that it stands for, if any. */
  readonly task: Task | undefined
  serve(): void
  refuse(error: unknown): void
}

type ChannelWaiter = Task | WaiterProxy

function isProxy(waiter: ChannelWaiter): waiter is WaiterProxy {
  return (waiter as WaiterProxy).serve !== undefined
}

/** The senders of a channel, or its receivers. */
export abstract class ChannelQueue extends WaitQueue<WaiterProxy> {
  private withHost = false

  override get waitsForHost(): boolean {
    return this.withHost
  }

  /** Says whether code outside the threads has an end of the channel. */
  setHost(withHost: boolean): void {
    this.withHost = withHost
    for (let waiter = this.first; waiter !== undefined; waiter = waiter.behind as ChannelWaiter | undefined) {
      const task = isProxy(waiter) ? waiter.task : waiter
      task?.scheduler.reviewHostWait(task)
    }
  }

  override block(task: Task, timeout: number | undefined): void {
    super.block(task, timeout)
    if (this.withHost) task.scheduler.reviewHostWait(task)
  }

  serve(waiter: ChannelWaiter): void {
    if (isProxy(waiter)) waiter.serve()
    else this.grant(waiter)
  }
}

/** A waiter's `request` is its message. */
class Senders extends ChannelQueue {
  constructor(private readonly channel: string) {
    super()
  }

  get label(): string {
    return `room in ${this.channel}`
  }
}

/** The messages, and the queue of receivers. A woken one's `request` says whether it has the right to a message. */
export class Mailbox extends ChannelQueue {
  readonly label: string
  readonly senders: Senders
  closed = false
  /** Called when it is closed. */
  onClose: (() => void) | undefined = undefined
  /** The error of the source that fed it, which receivers get in place of the end. */
  failure: { error: unknown } | undefined = undefined
  private readonly messages = new Fifo<unknown>()
  /** How many of the messages are kept for receivers that have been woken. */
  private promised = 0
  /** How many ends of it the host has. */
  private hostEnds = 0

  constructor(
    private readonly capacity: number,
    name: string | undefined,
  ) {
    super()
    this.label = labelOf('channel', name)
    this.senders = new Senders(this.label)
  }

  get size(): number {
    return this.messages.size - this.promised
  }

  /** Whether no message will ever come. A promised one still might, if its receiver is cancelled. */
  get drained(): boolean {
    return this.closed && this.messages.size === 0
  }

  /** Whether `put` would take a message, or throw. */
  get canPut(): boolean {
    return this.size < this.capacity || this.first !== undefined || this.closed
  }

  /** Whether `take` would give a message, or the end. */
  get canTake(): boolean {
    return this.messages.size > this.promised || this.senders.first !== undefined || this.drained
  }

  put(message: unknown, sender: Task | undefined): boolean {
    if (this.closed) throw this.brokenPipe(sender)
    if (!this.canPut) return false
    this.messages.push(message)
    this.dispatch()
    return true
  }

  take(): unknown {
    if (this.size === 0) {
      if (this.senders.first === undefined) return this.drained ? this.end() : undefined
      this.accept(this.senders.first)
    }
    return this.shift()
  }

  close(): void {
    if (this.closed) return
    const { senders } = this
    this.closed = true
    for (let sender = senders.first; sender !== undefined; sender = senders.first) {
      if (isProxy(sender)) sender.refuse(this.brokenPipe(sender.task))
      else senders.reject(sender, this.brokenPipe(sender))
    }
    this.dispatch()
    this.onClose?.()
  }

  /** Notes that the host has taken up an end of the channel, or with -1, that it has let one go. */
  countHostEnd(change: 1 | -1): void {
    this.hostEnds += change
    if (this.hostEnds > 0 === this.waitsForHost) return
    this.setHost(this.hostEnds > 0)
    this.senders.setHost(this.hostEnds > 0)
  }

  override claim(receiver: Waiter): unknown {
    if (!receiver.request) return this.end()
    this.promised--
    return this.shift()
  }

  override revoke(receiver: Waiter): void {
    if (receiver.request) this.promised--
    this.dispatch()
  }

  private end(): undefined {
    if (this.failure !== undefined) throw this.failure.error
    return undefined
  }

  private shift(): unknown {
    const message = this.messages.shift()
    this.dispatch()
    return message
  }

  private dispatch(): void {
    while (this.senders.first !== undefined && this.size < this.capacity) this.accept(this.senders.first)
    while (this.first !== undefined && (this.size > 0 || this.drained)) {
      this.first.request = this.size > 0
      if (this.first.request) this.promised++
      this.serve(this.first)
    }
  }

  private accept(sender: ChannelWaiter): void {
    this.messages.push(sender.request)
    sender.request = undefined
    this.senders.serve(sender)
  }

  private brokenPipe(sender: Task | undefined): ThreadError {
    return new ThreadError('EPIPE', `${sender?.name ?? 'the host'} cannot send on ${this.label}: it is closed`)
  }
}

export function checkMessage<T>(call: string, message: T): T {
  return message === undefined ? refuse(call, 'a message', 'a value, such as null', message) : message
}
