/** A channel as code outside the threads uses it, with promises. */
import type { Waiter } from '../core/task.ts'
import { type ChannelQueue, checkMessage, type Mailbox, type WaiterProxy } from './mailbox.ts'

/** Stands in `queue` until it is served, and resolves to the waiter. */
function waitIn(queue: ChannelQueue, request: unknown): Promise<Waiter> {
  return new Promise((resolve, reject) => {
    const proxy: WaiterProxy = {
      ahead: undefined,
      behind: undefined,
      task: undefined,
      request,
      serve() {
        queue.remove(proxy)
        resolve(proxy)
      },
      refuse(error) {
        queue.remove(proxy)
        reject(error)
      },
    }
    queue.append(proxy)
  })
}

export async function sendFromHost(mailbox: Mailbox, message: unknown): Promise<void> {
  if (!mailbox.put(message, undefined)) await waitIn(mailbox.senders, message)
}

export async function* messagesOf(mailbox: Mailbox): AsyncGenerator<unknown, void> {
  mailbox.countHostEnd(1)
  try {
    for (;;) {
      const message = mailbox.canTake ? mailbox.take() : mailbox.claim(await waitIn(mailbox, undefined))
      if (message === undefined) return
      yield message
    }
  } finally {
    mailbox.countHostEnd(-1)
  }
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
