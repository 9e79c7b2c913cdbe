/** One thread takes messages, with plain receives from one channel or with a `select` over two. */
import { Channel, select, spawn, type ThreadBody, yieldNow } from '@mem/threads'
import { QUICK } from '../../../../tools/bench/index.ts'

export const MESSAGES = QUICK ? 100 : 4000

export type Supply = 'one channel is ready' | 'both are ready' | 'the receiver blocks'

function* receiveAll(channel: Channel<number>) {
  for (let count = 0; count < MESSAGES; count++) yield* channel.receive()
}

function* selectAll(one: Channel<number>, other: Channel<number>) {
  for (let count = 0; count < MESSAGES; count++) yield* select([{ receive: one }, { receive: other }])
}

/** Sends each message only when the receiver has blocked. */
function* trickle(one: Channel<number>, other: Channel<number>) {
  for (let count = 0; count < MESSAGES; count++) {
    ;(count % 2 === 0 ? one : other).trySend(count)
    yield* yieldNow()
  }
}

function channelOf(messages: number): Channel<number> {
  const channel = new Channel<number>(messages)
  for (let count = 0; count < messages; count++) channel.trySend(count)
  return channel
}

/** The main thread of one round. */
export function receives(way: 'receive' | 'select', supply: Supply): ThreadBody<void> {
  const one = channelOf(supply === 'the receiver blocks' ? 0 : MESSAGES)
  const other = way === 'receive' ? one : channelOf(supply === 'both are ready' ? MESSAGES : 0)
  return () => {
    if (supply === 'the receiver blocks') spawn(trickle, one, other)
    return way === 'receive' ? receiveAll(one) : selectAll(other, one)
  }
}
