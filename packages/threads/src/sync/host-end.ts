/** A channel as code outside the threads uses it, with promises. */
import { hostTurn } from '../core/host.ts'
import type { Linked } from '../linked-list.ts'
import { type ChannelQueue, checkMessage, type Mailbox, type WaiterProxy } from './mailbox.ts'

/** Stands in a queue for the host, until it is served. */
class HostProxy implements WaiterProxy {
  ahead: Linked | undefined = undefined
  behind: Linked | undefined = undefined
  readonly task = undefined
  readonly served: Promise<void>
  private waiting: { resolve(): void; reject(error: unknown): void } | undefined

  constructor(
    private readonly queue: ChannelQueue,
    public request: unknown,
  ) {
    this.served = new Promise((resolve, reject) => {
      this.waiting = { resolve, reject }
    })
    queue.append(this)
  }

  serve(): void {
    this.leave()?.resolve()
  }

  refuse(error: unknown): void {
    this.leave()?.reject(error)
  }

  private leave(): HostProxy['waiting'] {
    const { waiting } = this
    if (waiting !== undefined) this.queue.remove(this)
    this.waiting = undefined
    return waiting
  }
}

export async function sendFromHost(mailbox: Mailbox, message: unknown): Promise<void> {
  if (!mailbox.put(message, undefined)) await new HostProxy(mailbox.senders, message).served
}

/**
 * The host has its end from this call on. A generator alone would put off `return` until its wait had ended, and so
 * take one more message, which no one would see.
 */
export function messagesOf(mailbox: Mailbox): AsyncIterableIterator<unknown> {
  let hasLeft = false
  let proxy: HostProxy | undefined

  function leave(): void {
    if (hasLeft) return
    hasLeft = true
    proxy?.serve()
    void letGo(mailbox)
  }

  async function* receive(): AsyncGenerator<unknown, void> {
    try {
      while (!hasLeft) {
        proxy = mailbox.canTake ? undefined : new HostProxy(mailbox, undefined)
        if (proxy !== undefined) await proxy.served
        if (proxy !== undefined && hasLeft) return mailbox.revoke(proxy)
        const message = proxy === undefined ? mailbox.take() : mailbox.claim(proxy)
        if (message === undefined) return
        yield message
      }
    } finally {
      leave()
    }
  }

  const messages = receive()
  for (const name of ['return', 'throw'] as const) {
    const end = messages[name].bind(messages)
    messages[name] = (value: undefined) => {
      leave()
      return end(value)
    }
  }
  mailbox.countHostEnd(1)
  return messages
}

/** Every waiter is told when the host's last end goes, so that is put off in case another loop follows at once. */
async function letGo(mailbox: Mailbox): Promise<void> {
  if (mailbox.first !== undefined || mailbox.senders.first !== undefined) await hostTurn()
  mailbox.countHostEnd(-1)
}

/** Sends what `source` gives, asking for each message only when the last has been taken in, and then closes. */
export async function feed(mailbox: Mailbox, source: AsyncIterator<unknown>): Promise<void> {
  // At once, since a source such as an emitter may never give another message.
  mailbox.onClose = () => void stop(source)
  try {
    while (!mailbox.closed) {
      const { done, value } = await source.next()
      if (done) {
        mailbox.onClose = undefined
        break
      }
      await sendFromHost(mailbox, checkMessage('Channel.from', value))
    }
  } catch (error) {
    if (!mailbox.closed) mailbox.failure = { error }
  }
  mailbox.close()
}

/** The channel is closed, so no receiver is left to hear of an error. */
async function stop(source: AsyncIterator<unknown>): Promise<void> {
  try {
    await source.return?.()
  } catch {}
}
