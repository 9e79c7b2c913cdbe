import { EventEmitter, on } from 'node:events'
import { Readable } from 'node:stream'
import { setTimeout as delay } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Channel, explore, run, runAsync, select, sleep, spawn, wait } from '../src/index.ts'
import { failure, range } from './support.ts'

function* drain(channel, into = []) {
  for (let message = yield* channel.receive(); message !== undefined; message = yield* channel.receive())
    into.push(message)
  return into
}

test('a wait on a channel that a timer feeds is no deadlock, in a select either, until it is closed', async () => {
  const ticks = new Channel(1, { host: true })
  const received = []
  setTimeout(() => ticks.trySend(1), 5)
  setTimeout(() => ticks.close(), 15)
  const running = runAsync(function* () {
    received.push(yield* select([{ receive: new Channel(0) }, { receive: ticks }]), yield* drain(ticks))
    yield* new Channel(0).receive()
  })
  await expect(running).rejects.toMatchObject({ code: 'EDEADLK' })
  expect(received).toEqual([{ index: 1, value: 1 }, []])
})

test('an async iterable is read no further ahead than the capacity, and its error follows its messages', async () => {
  let made = 0
  async function* source() {
    while (made < 6) yield ++made
    await delay(2)
    throw new Error('broken')
  }
  const received = []
  const running = runAsync(function* () {
    const channel = Channel.from(source(), { capacity: 2 })
    yield* sleep(10)
    expect(made).toBe(3)
    yield* drain(channel, received)
  })
  await expect(running).rejects.toThrow('broken')
  expect(received).toEqual([1, 2, 3, 4, 5, 6])
})

test('closing the channel stops an emitter that has gone quiet', async () => {
  const emitter = new EventEmitter()
  const channel = Channel.from(on(emitter, 'data'))
  setTimeout(() => emitter.emit('data', 7), 2)
  expect(await runAsync(() => channel.receive())).toEqual([7])
  channel.close()
  expect(emitter.listenerCount('data')).toBe(0)
})

test('sendAsync waits for room, keeps the order, and fails once the channel is closed', async () => {
  const channel = new Channel(1)
  const log = []
  const sends = range(4).map((message) =>
    channel.sendAsync(message).then(
      () => log.push(message),
      ({ code }) => log.push(code),
    ),
  )
  await delay(1)
  expect(log).toEqual([0])
  const received = await runAsync(function* () {
    const pair = [yield* channel.receive(), yield* channel.receive()]
    channel.close()
    return yield* drain(channel, pair)
  })
  await Promise.all(sends)
  expect([received, log]).toEqual([
    [0, 1, 2],
    [0, 1, 2, 'EPIPE'],
  ])
})

test.each([0, 1])('a slow loop over a channel of capacity %i holds back the thread that sends', async (capacity) => {
  const channel = new Channel(capacity)
  let sent = 0
  const running = runAsync(function* () {
    for (; sent < 5; sent++) yield* channel.send(sent)
    channel.close()
  })
  const received = []
  for await (const message of channel) {
    await delay(2)
    expect(sent).toBeLessThanOrEqual(message + 1 + capacity)
    received.push(message)
  }
  await running
  expect(received).toEqual(range(5))
})

test('a loop that is left early loses no message, and a sender that it strands is a deadlock', async () => {
  const channel = new Channel(1)
  const running = runAsync(function* () {
    for (const message of range(5)) yield* channel.send(message)
  })
  for await (const message of channel) {
    await delay(5)
    if (message === 1) break
  }
  await expect(running).rejects.toMatchObject({ code: 'EDEADLK' })
  expect(channel.tryReceive()).toBe(2)
})

test('run and explore say that a wait for the host needs runAsync', () => {
  const main = () => new Channel(0, { host: true }).receive()
  expect(() => run(main)).toThrow(failure('ENOTSUP', 'runAsync'))
  expect(() => explore(main)).toThrow(failure('ENOTSUP', 'runAsync'))
  function* careful() {
    try {
      yield* wait(Promise.resolve())
    } catch {}
  }
  expect(() => explore(careful)).toThrow(failure('ENOTSUP', 'runAsync'))
  expect(() => Channel.from([1])).toThrow(failure('EINVAL', 'an async iterable'))
})

test('an earlier listener cannot keep an abort from a run, or from a thread', async () => {
  const [whole, one] = range(2).map(() => {
    const controller = new AbortController()
    controller.signal.addEventListener('abort', (event) => event.stopImmediatePropagation())
    return controller
  })
  function* main() {
    const thread = spawn({ signal: one.signal }, sleep, 1000)
    one.abort()
    yield* sleep(1)
    whole.abort(new Error(`cancelled: ${thread.cancelled}`))
    yield* sleep(1000)
  }
  await expect(runAsync(main, { signal: whole.signal })).rejects.toThrow('cancelled: true')
})

/** Each starts to iterate, and returns what ends that. */
const iterations = {
  return(channel) {
    const messages = channel[Symbol.asyncIterator]()
    messages.next()
    return () => messages.return()
  },
  'destroying its stream'(channel) {
    const stream = Readable.from(channel).resume()
    return () => stream.destroy()
  },
  'closing the channel that it feeds'(channel) {
    const fed = Channel.from(channel)
    return () => fed.close()
  },
}

test.each(Object.entries(iterations))('an iteration that is ended by %s takes no further message', async (_, start) => {
  for (const sendsFirst of [false, true]) {
    const channel = new Channel(1)
    const end = start(channel)
    await delay(1)
    if (sendsFirst) channel.trySend(7)
    const ending = end()
    if (!sendsFirst) channel.trySend(7)
    await ending
    await delay(1)
    expect(channel.tryReceive()).toBe(7)
    await expect(runAsync(() => channel.receive())).rejects.toMatchObject({ code: 'EDEADLK' })
  }
})

test('the host has its end before it asks for the first message', async () => {
  const channel = new Channel(0)
  const stream = Readable.from(channel)
  const running = runAsync(function* () {
    yield* channel.send('late')
    channel.close()
  })
  await delay(5)
  expect([await stream.toArray(), await running]).toEqual([['late'], undefined])
})

test('a crowd of senders is served by a loop for each message', async () => {
  const channel = new Channel(0)
  const running = runAsync(function* () {
    for (const message of range(50_000)) spawn(() => channel.send(message))
  })
  const first = channel[Symbol.asyncIterator]()
  const received = [(await first.next()).value]
  await delay(50)
  await first.return()
  while (received.length < 50_000) {
    for await (const message of channel) {
      received.push(message)
      break
    }
  }
  await running
  expect(received).toEqual(range(50_000))
})

test('the event loop gets turns while threads wait only for what is ready', async () => {
  async function* endless() {
    for (;;) yield 1
  }
  const channel = Channel.from(endless())
  for (const step of [() => channel.receive(), () => wait(Promise.resolve())]) {
    const turns = await runAsync(function* () {
      let turns = 0
      const timer = setInterval(() => turns++, 1)
      for (let steps = 0; turns < 10 && steps < 1e6; steps++) yield* step()
      clearInterval(timer)
      return turns
    })
    expect(turns).toBeGreaterThanOrEqual(10)
  }
  channel.close()
})
