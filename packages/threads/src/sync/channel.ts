/**
 * A receiver is granted the right to a message, not a particular one, and takes the oldest when its turn comes.
 * So one that is cancelled in between loses nothing, and messages still leave in order.
 */
import { checkWhole, type Named, nameOf, refuse, timeoutOf, type WaitOptions } from '../arguments.ts'
import { type Action, prepare } from '../core/call.ts'
import { CONTEXT } from '../core/context.ts'
import type { Task } from '../core/task.ts'
import { labelOf, WaitQueue } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import { Fifo } from '../fifo.ts'
import type { Operation } from '../thread.ts'

/** A waiter's `request` is its message. */
class Senders extends WaitQueue {
  constructor(private readonly channel: string) {
    super()
  }

  get label(): string {
    return `room in ${this.channel}`
  }
}

/** The messages, and the queue of receivers. A woken one's `request` says whether it has the right to a message. */
class Mailbox extends WaitQueue {
  readonly label: string
  readonly senders: Senders
  closed = false
  private readonly messages = new Fifo<unknown>()
  /** How many of the messages are kept for receivers that have been woken. */
  private promised = 0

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

  put(message: unknown, sender: Task | undefined): boolean {
    if (this.closed) throw this.brokenPipe(sender)
    if (this.size >= this.capacity && this.first === undefined) return false
    this.messages.push(message)
    this.dispatch()
    return true
  }

  take(): unknown {
    if (this.size === 0) {
      if (this.senders.first === undefined) return undefined
      this.accept(this.senders.first)
    }
    return this.shift()
  }

  close(): void {
    const { senders } = this
    this.closed = true
    while (senders.first !== undefined) senders.reject(senders.first, this.brokenPipe(senders.first))
    this.dispatch()
  }

  override claim(receiver: Task): unknown {
    if (!receiver.request) return undefined
    this.promised--
    return this.shift()
  }

  override revoke(receiver: Task): void {
    if (receiver.request) this.promised--
    this.dispatch()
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
      this.grant(this.first)
    }
  }

  private accept(sender: Task): void {
    this.messages.push(sender.request)
    sender.request = undefined
    this.senders.grant(sender)
  }

  private brokenPipe(sender: Task | undefined): ThreadError {
    return new ThreadError('EPIPE', `${sender?.name ?? 'the host'} cannot send on ${this.label}: it is closed`)
  }
}

const SEND: Action<Mailbox, { message: unknown; timeout: number | undefined }> = {
  name: 'channel.send',
  preemptible: true,
  start(task, mailbox, { message, timeout }) {
    if (mailbox.put(message, task)) return
    task.request = message
    mailbox.senders.block(task, timeout)
  },
}

const RECEIVE: Action<Mailbox, number | undefined> = {
  name: 'channel.receive',
  preemptible: true,
  start(task, mailbox, timeout) {
    const message = mailbox.take()
    if (message === undefined && !mailbox.drained) mailbox.block(task, timeout)
    return message
  },
}

function checkMessage<T>(call: string, message: T): T {
  return message === undefined ? refuse(call, 'a message', 'a value, such as null', message) : message
}

/** A queue of messages between threads. A message is any value but `undefined`, which marks the end. */
export class Channel<T> {
  private readonly mailbox: Mailbox

  /** With a `capacity` of 0, a sender waits for a receiver. */
  constructor(capacity: number, options?: Named) {
    this.mailbox = new Mailbox(checkWhole('Channel', 'capacity', capacity, 0), nameOf('Channel', options))
  }

  /** How many messages can be received with no wait, those of blocked senders aside. */
  get size(): number {
    return this.mailbox.size
  }

  get closed(): boolean {
    return this.mailbox.closed
  }

  /** Blocks while the channel is full. Throws `EPIPE` if it is closed, before or meanwhile. */
  send(message: T, options?: WaitOptions): Operation<void> {
    checkMessage(SEND.name, message)
    return prepare(SEND, this.mailbox, { message, timeout: timeoutOf(SEND.name, options) })
  }

  /** Blocks while the channel is empty. Gives `undefined` once it is closed and empty. */
  receive(options?: WaitOptions): Operation<T | undefined> {
    return prepare(RECEIVE, this.mailbox, timeoutOf(RECEIVE.name, options))
  }

  /** Sends if that needs no wait. Throws `EPIPE` if the channel is closed. */
  trySend(message: T): boolean {
    return this.mailbox.put(checkMessage('channel.trySend', message), CONTEXT.scheduler?.running)
  }

  /** The oldest message, or `undefined` if there is none. */
  tryReceive(): T | undefined {
    return this.mailbox.take() as T | undefined
  }

  /** Refuses further messages. Those already sent can still be received. */
  close(): void {
    this.mailbox.close()
  }
}
