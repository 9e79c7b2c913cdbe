/** Waiting for a time, or for input. */
import { CLOCK, Errno, isErrno, RIGHT } from './abi.ts'
import type { Context } from './context.ts'
import type { OpenFile } from './descriptors.ts'

const SUBSCRIPTION = { userdata: 0, type: 8, id: 16, timeout: 24, flags: 40, size: 48 }
const EVENT = { userdata: 0, error: 8, type: 10, bytes: 16, flags: 24, size: 32 }
const TYPE = { clock: 0, read: 1, write: 2 }
const ABSOLUTE_TIME = 1
const HANGUP = 1

const MOST_SUBSCRIPTIONS = 1 << 16
const PEEK_SIZE = 4096
/** JavaScript has no `poll`, so a stream is looked at this often, in nanoseconds. */
const INTERVAL = 5_000_000n

interface Subscription {
  userdata: bigint
  type: number
  /** For a clock, nanoseconds from the start of the call. */
  delay?: bigint
  /** For a read. */
  input?: OpenFile
  error?: Errno
}

/** Yields the milliseconds of each pause, so that its caller can let other threads run meanwhile. */
export type Pauses<T> = Generator<number, T, undefined>

export function* poll(context: Context, address: number, events: number, count: number, result: number): Pauses<void> {
  if (count === 0 || count > MOST_SUBSCRIPTIONS) throw new Errno('EINVAL')
  const all = Array.from({ length: count }, (_, index) => subscribe(context, address + index * SUBSCRIPTION.size))
  const ready = yield* wait(all)
  for (const [index, subscription] of ready.entries()) storeEvent(context, events + index * EVENT.size, subscription)
  context.memory.setUint32(result, ready.length, true)
}

function subscribe({ memory, clock, descriptors }: Context, address: number): Subscription {
  const userdata = memory.getBigUint64(address + SUBSCRIPTION.userdata, true)
  const type = memory.getUint8(address + SUBSCRIPTION.type)
  const id = memory.getUint32(address + SUBSCRIPTION.id, true)
  if (type > TYPE.write) throw new Errno('EINVAL')
  if (type === TYPE.clock) {
    // CPU time does not pass during a wait.
    if (id > CLOCK.monotonic) return { userdata, type, error: new Errno('EINVAL') }
    const timeout = memory.getBigUint64(address + SUBSCRIPTION.timeout, true)
    const absolute = memory.getUint16(address + SUBSCRIPTION.flags, true) & ABSOLUTE_TIME
    return { userdata, type, delay: absolute ? timeout - clock.now(id) : timeout }
  }
  try {
    const open = descriptors.file(id, RIGHT.poll | (type === TYPE.read ? RIGHT.read : RIGHT.write))
    return { userdata, type, input: type === TYPE.read ? open : undefined }
  } catch (error) {
    if (error instanceof Errno) return { userdata, type, error }
    throw error
  }
}

/** Sleeps until some of `all` are ready, and gives those. */
function* wait(all: Subscription[]): Pauses<Subscription[]> {
  const watchesInput = all.some(({ input }) => input !== undefined)
  for (let waited = 0n; ; ) {
    const ready = all.filter((subscription) => isReady(subscription, waited, all.length === 1))
    if (ready.length > 0) return ready
    let pause = watchesInput ? INTERVAL : 1n << 64n
    for (const { delay } of all) if (delay !== undefined && delay - waited < pause) pause = delay - waited
    yield Number(pause) / 1e6
    waited += pause
  }
}

/** Files and outputs are always ready. A stream is ready once something has been read ahead from it. */
function isReady(subscription: Subscription, waited: bigint, mayBlock: boolean): boolean {
  const { delay, input } = subscription
  if (delay !== undefined) return delay <= waited
  if (input === undefined || input.position !== null || input.unread !== undefined) return true
  try {
    const bytes = new Uint8Array(PEEK_SIZE)
    input.unread = bytes.subarray(0, input.file.read(bytes, null, mayBlock))
  } catch (error) {
    if (isErrno(error, 'EAGAIN')) return false
    if (!(error instanceof Errno)) throw error
    subscription.error = error
  }
  return true
}

function storeEvent({ memory }: Context, address: number, { userdata, type, input, error }: Subscription): void {
  memory.fill(address, 0, EVENT.size)
  memory.setBigUint64(address + EVENT.userdata, userdata, true)
  memory.setUint16(address + EVENT.error, error?.number ?? 0, true)
  memory.setUint8(address + EVENT.type, type)
  if (input === undefined) return
  const bytes = input.position === null ? (input.unread?.length ?? 0) : Number(input.file.stat().size) - input.position
  memory.setBigUint64(address + EVENT.bytes, BigInt(Math.max(bytes, 0)), true)
  if (input.unread?.length === 0) memory.setUint16(address + EVENT.flags, HANGUP, true)
}
