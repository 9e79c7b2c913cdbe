/** Checks of what users pass. Each throws `EINVAL`. */
import { ThreadError } from './errors.ts'

export interface WaitOptions {
  /** Milliseconds after which the wait throws `ETIMEDOUT`. */
  timeout?: number
}

export interface Named {
  /** For errors and deadlock reports. */
  name?: string
}

/** A value as it would be written in code, so that `'8'` does not pass for 8. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

export function refuse(call: string, what: string, expected: string, given: unknown): never {
  throw new ThreadError('EINVAL', `${call}: ${what} must be ${expected}, not ${show(given)}`)
}

export function checkOptions(call: string, options: unknown, names: readonly string[]): void {
  if (typeof options !== 'object' || options === null) refuse(call, 'options', `{ ${names.join(', ')} }`, options)
  for (const name in options) {
    if (names.includes(name)) continue
    throw new ThreadError('EINVAL', `${call}: there is no option ${show(name)}: use ${names.join(', ')}`)
  }
}

export function checkWhole(call: string, what: string, value: number, least: number): number {
  if (!Number.isSafeInteger(value) || value < least) refuse(call, what, `a whole number of ${least} or more`, value)
  return value
}

export function checkDuration(call: string, what: string, ms: number): number {
  if (typeof ms !== 'number' || !(ms >= 0)) refuse(call, what, '0 or more milliseconds', ms)
  return ms
}

export function checkPriority(call: string, priority: number): number {
  if (!Number.isFinite(priority)) refuse(call, 'priority', 'a finite number', priority)
  return priority
}

export function checkFlag(call: string, what: string, flag: boolean): boolean {
  if (typeof flag !== 'boolean') refuse(call, what, 'true or false', flag)
  return flag
}

export function checkCallback(call: string, what: string, callback: unknown): void {
  if (callback !== undefined && typeof callback !== 'function') refuse(call, what, 'a function', callback)
}

export function checkName(call: string, name: string | undefined): string | undefined {
  if (name !== undefined && typeof name !== 'string') refuse(call, 'name', 'a string', name)
  return name
}

export function nameOf(call: string, options: Named = {}): string | undefined {
  checkOptions(call, options, ['name'])
  return checkName(call, options.name)
}

export function checkSignal(call: string, signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof signal?.addEventListener === 'function') return
  refuse(call, 'signal', 'an AbortSignal', signal)
}

const WAIT_OPTIONS = ['timeout']

/** The timeout in `options`, or undefined for none. */
export function timeoutOf(call: string, options: WaitOptions | undefined, names = WAIT_OPTIONS): number | undefined {
  if (options === undefined) return undefined
  checkOptions(call, options, names)
  const { timeout = Number.POSITIVE_INFINITY } = options
  return checkDuration(call, 'timeout', timeout) === Number.POSITIVE_INFINITY ? undefined : timeout
}

export function kindOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag]
}

const NOT_ASYNC = 'write `function*` for `async function`, and `yield* wait(promise)` for `await promise`'

export function checkBody(call: string, body: unknown): void {
  const kind = kindOf(body)
  if (kind === 'GeneratorFunction') return
  if (kind === 'AsyncFunction' || kind === 'AsyncGeneratorFunction') {
    throw new ThreadError('EINVAL', `${call}: an async function cannot run in a thread: ${NOT_ASYNC}`)
  }
  if (kind === 'Generator') {
    throw new ThreadError('EINVAL', `${call}: pass the generator function itself: write \`work\`, not \`work()\``)
  }
  if (typeof body !== 'function') refuse(call, 'the body', 'a generator function (`function*`)', body)
}

/** What a body has returned, which must be something to `yield*`. */
export function checkOperation<T>(call: string, result: T): T {
  if (typeof result === 'object' && result !== null && Symbol.iterator in result) return result
  const advice = kindOf(result) === 'Promise' ? `a promise: ${NOT_ASYNC}` : `${show(result)}: write \`function*\``
  throw new ThreadError('EINVAL', `${call}: the body must be a generator function, but it returned ${advice}`)
}
