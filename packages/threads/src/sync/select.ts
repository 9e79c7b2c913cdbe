/**
 * A thread that finds no case ready blocks on a `Selection` of its own, and puts a proxy for each case in the queue of
 * that case's channel. The first proxy to be served takes all of them off their queues, so only one case is committed.
 */
import { checkFlag, refuse, timeoutOf, type WaitOptions } from '../arguments.ts'
import { prepare } from '../core/call.ts'
import type { Action, Task } from '../core/task.ts'
import { WaitQueue } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Linked } from '../linked-list.ts'
import type { Operation } from '../thread.ts'
import { type Channel, mailboxOf } from './channel.ts'
import { type ChannelQueue, checkMessage, type Mailbox, type WaiterProxy } from './mailbox.ts'

export type SelectCase = { receive: Channel<unknown> } | { send: Channel<unknown>; value: unknown }

export interface SelectOptions extends WaitOptions {
  /** With true, a `select` that would have to wait gives an `index` of -1 at once. */
  default?: boolean
}

/** The place of the case that was taken, and for a receive, the message: `undefined` if the channel has ended. */
export type Selected<Cases extends readonly SelectCase[]> = {
  [Place in keyof Cases]: {
    index: Place extends `${infer Index extends number}` ? Index : number
    value: MessageOf<Cases[Place]>
  }
}[number]

type MessageOf<Case> = Case extends { receive: Channel<infer T> } ? T | undefined : undefined

/** A case, as it is read. */
interface AnyCase {
  readonly receive?: unknown
  readonly send?: unknown
  readonly value?: unknown
}

interface Result {
  index: number
  value: unknown
}

const DEFAULT = -1

class CaseProxy implements WaiterProxy {
  ahead: Linked | undefined = undefined
  behind: Linked | undefined = undefined

  constructor(
    private readonly selection: Selection,
    readonly task: Task,
    readonly index: number,
    readonly queue: ChannelQueue,
    /** Undefined for a send. */
    readonly source: Mailbox | undefined,
    public request: unknown,
  ) {}

  serve(): void {
    this.selection.commit(this)
  }

  refuse(error: unknown): void {
    this.selection.leaveQueues()
    this.selection.reject(this.task, error)
  }
}

class Selection extends WaitQueue {
  private readonly proxies: CaseProxy[]
  private chosen: CaseProxy | undefined = undefined

  constructor(task: Task, cases: readonly AnyCase[]) {
    super()
    this.proxies = new Array(cases.length)
    for (let index = 0; index < cases.length; index++) {
      const option = cases[index]
      const source = mailboxOf(option.receive)
      const queue = source ?? (mailboxOf(option.send) as Mailbox).senders
      this.proxies[index] = new CaseProxy(this, task, index, queue, source, option.value)
      queue.append(this.proxies[index])
    }
  }

  get alternatives(): ChannelQueue[] {
    return this.proxies.map(({ queue }) => queue)
  }

  get label(): string {
    return this.alternatives.map(({ label }) => label).join(' or ') || 'one of no cases'
  }

  override get waitsForHost(): boolean {
    for (const { queue } of this.proxies) if (queue.waitsForHost) return true
    return false
  }

  /** A message that has been sent cannot be taken back, so its sender must hear that it was. */
  get irrevocable(): boolean {
    return this.chosen?.source === undefined
  }

  commit(proxy: CaseProxy): void {
    this.chosen = proxy
    this.leaveQueues()
    this.grant(proxy.task)
  }

  leaveQueues(): void {
    for (const proxy of this.proxies) proxy.queue.remove(proxy)
  }

  override claim(): Result {
    const chosen = this.chosen as CaseProxy
    return { index: chosen.index, value: chosen.source?.claim(chosen) }
  }

  override revoke(): void {
    this.chosen?.source?.revoke(this.chosen)
  }

  protected override left(): void {
    this.leaveQueues()
  }
}

function isReady(option: AnyCase): boolean {
  const source = mailboxOf(option.receive)
  return source === undefined ? (mailboxOf(option.send) as Mailbox).canPut : source.canTake
}

/** Used afresh by each `select`. To index it costs less than to branch on a random number. */
const readyPlaces: number[] = []

/** The place of one of the ready cases, each as likely as any other, or `DEFAULT`. */
function chooseReady(task: Task, cases: readonly AnyCase[]): number {
  let count = 0
  for (let place = 0; place < cases.length; place++) if (isReady(cases[place])) readyPlaces[count++] = place
  if (count === 0) return DEFAULT
  return readyPlaces[count === 1 ? 0 : task.scheduler.caseChooser.below(count)]
}

function perform(task: Task, option: AnyCase): unknown {
  const source = mailboxOf(option.receive)
  if (source !== undefined) return source.take()
  mailboxOf(option.send)?.put(option.value, task)
  return undefined
}

/** Its argument is the timeout, or `DEFAULT`. */
const SELECT: Action<readonly AnyCase[], number | undefined> = {
  name: 'select',
  preemptible: true,
  start(task, cases, timeout): Result | undefined {
    const index = chooseReady(task, cases)
    if (index !== DEFAULT) return { index, value: perform(task, cases[index]) }
    if (timeout === DEFAULT) return { index, value: undefined }
    const selection = new Selection(task, cases)
    selection.block(task, timeout)
    if (selection.waitsForHost) task.scheduler.reviewHostWait(task)
    return undefined
  },
}

function checkCase(option: AnyCase | undefined, index: number): void {
  if (mailboxOf(option?.receive) !== undefined && option?.send === undefined) return
  if (mailboxOf(option?.send) !== undefined && option?.receive === undefined) checkMessage('select', option?.value)
  else refuse('select', `case ${index}`, '{ receive: channel } or { send: channel, value }', option)
}

const OPTIONS = ['timeout', 'default']

function timeoutOrDefault(options: SelectOptions): number | undefined {
  const timeout = timeoutOf('select', options, OPTIONS)
  if (!checkFlag('select', 'default', options.default ?? false)) return timeout
  if (timeout === undefined) return DEFAULT
  throw new ThreadError('EINVAL', 'select: with a default it never waits, so it takes no timeout')
}

/**
 * Waits until one of several sends and receives can go ahead, and does that one alone. Of several that can, each is
 * as likely as any other. Throws `ETIMEDOUT`, or `EPIPE` if it takes a send on a closed channel.
 *
 * @example
 * const { index, value } = yield* select([{ receive: jobs }, { send: log, value: 'idle' }], { timeout: 100 })
 * if (index === 0) console.log(value)
 */
export function select<const Cases extends readonly SelectCase[]>(
  cases: Cases,
  options?: SelectOptions & { default?: false },
): Operation<Selected<Cases>>
export function select<const Cases extends readonly SelectCase[]>(
  cases: Cases,
  options: SelectOptions,
): Operation<Selected<Cases> | { index: -1; value: undefined }>
export function select(cases: readonly AnyCase[], options?: SelectOptions): Operation<Result> {
  if (!Array.isArray(cases)) refuse('select', 'the cases', 'an array', cases)
  for (let index = 0; index < cases.length; index++) checkCase(cases[index], index)
  return prepare(SELECT, cases, options === undefined ? undefined : timeoutOrDefault(options))
}
