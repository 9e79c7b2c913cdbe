import {
  checkFlag,
  checkName,
  checkOptions,
  checkWhole,
  type Named,
  refuse,
  timeoutOf,
  type WaitOptions,
} from '../arguments.ts'
import { prepare } from '../core/call.ts'
import { CONTEXT } from '../core/context.ts'
import type { Action } from '../core/task.ts'
import type { Operation } from '../thread.ts'
import { feed, messagesOf, sendFromHost } from './host-end.ts'
import { checkMessage, Mailbox } from './mailbox.ts'

export interface ChannelOptions extends Named {
  /** Says that code outside the threads sends or receives on it, so that under `runAsync` a wait on it is no deadlock. */
  host?: boolean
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

/**
 * A queue of messages between threads. A message is any value but `undefined`, which marks the end.
 *
 * @example
 * const jobs = new Channel<string>(16)
 * yield* jobs.send('resize')
 * const job = yield* jobs.receive()
 */
export class Channel<T> {
  private readonly mailbox: Mailbox
  /** Whether the host has an end of it for good. */
  private shared = false

  /** With a `capacity` of 0, a sender waits for a receiver. */
  constructor(capacity: number, options: ChannelOptions = {}) {
    checkOptions('Channel', options, ['name', 'host'])
    const { name, host = false } = options
    this.mailbox = new Mailbox(checkWhole('Channel', 'capacity', capacity, 0), checkName('Channel', name))
    if (checkFlag('Channel', 'host', host)) this.shareWithHost()
  }

  /**
   * A channel that `source` feeds, at most one message ahead of its capacity, which is 0 by default. It closes when the
   * source ends, and receivers get the source's error after its messages. Closing it calls the source's `return`.
   *
   * @example
   * const lines = Channel.from(createInterface({ input: process.stdin }))
   */
  static from<T>(source: AsyncIterable<T>, options: Named & { capacity?: number } = {}): Channel<T> {
    if (typeof source?.[Symbol.asyncIterator] !== 'function')
      refuse('Channel.from', 'the source', 'an async iterable', source)
    checkOptions('Channel.from', options, ['name', 'capacity'])
    const { name, capacity = 0 } = options
    const channel = new Channel<T>(capacity, { name, host: true })
    void feed(channel.mailbox, source[Symbol.asyncIterator]())
    return channel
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

  /**
   * For code outside the threads: resolves once there was room for `message`. Rejects with `EPIPE` if the channel is
   * closed, before or meanwhile. From its first call on, the channel counts as made with `host`.
   */
  async sendAsync(message: T): Promise<void> {
    checkMessage('channel.sendAsync', message)
    this.shareWithHost()
    await sendFromHost(this.mailbox, message)
  }

  /** For code outside the threads: receives until the channel is closed and empty. Leaving early does not close it. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return messagesOf(this.mailbox) as AsyncIterableIterator<T>
  }

  /** Refuses further messages. Those already sent can still be received. */
  close(): void {
    this.mailbox.close()
  }

  private shareWithHost(): void {
    if (!this.shared) this.mailbox.countHostEnd(1)
    this.shared = true
  }
}

/** The inside of a channel, which may come from another copy of the package. */
export function mailboxOf(channel: unknown): Mailbox | undefined {
  return (channel as { mailbox?: Mailbox } | undefined)?.mailbox
}
