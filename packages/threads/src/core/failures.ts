/** The errors of a run that no one has taken, so that none is lost. */

/** A thread that has failed, with its error for a `value`. */
interface Failed {
  readonly id: number
  readonly name: string
  readonly value: unknown
}

interface Failure {
  readonly error: unknown
  readonly task: Failed | undefined
}

export class Failures {
  /** In order of time. One that a join can still take has its thread for a key. */
  private readonly entries = new Map<object, Failure>()

  add(error: unknown, task?: Failed): void {
    this.entries.set({}, { error, task })
  }

  /** Keeps the error of a finished thread, until it is claimed. */
  offer(task: Failed): void {
    this.entries.set(task, { error: task.value, task })
  }

  has(task: Failed): boolean {
    return this.entries.has(task)
  }

  claim(task: Failed): void {
    this.entries.delete(task)
  }

  /** Throws the error of `leader` if it has one, or else the earliest, with the others as its `suppressed`. */
  throwAny(leader: Failed | undefined): void {
    if (this.entries.size === 0) return
    const leading = leader && this.entries.get(leader)
    const failures = [...(leading ? [leading] : []), ...this.entries.values()]
    const [first, ...suppressed] = new Set(failures.map(signed))
    if (suppressed.length === 0) throw first
    if (first instanceof Error && Reflect.set(first, 'suppressed', suppressed)) throw first
    throw new AggregateError([first, ...suppressed], 'several threads failed')
  }
}

/** An error that climbs through nested scopes is signed in each, up to this many times. */
const MOST_SIGNATURES = 16
const signatures = new WeakMap<Error, number>()

/** The same error, with the name of its thread in its message, since its stack does not lead there. */
export function signed({ error, task }: Failure): unknown {
  if (task === undefined || task.id === 0 || !(error instanceof Error)) return error
  const { message, stack } = error
  const suffix = ` (in ${task.name})`
  if (typeof message !== 'string' || message.endsWith(suffix) || message.startsWith(`${task.name} `)) return error
  const count = signatures.get(error) ?? 0
  if (count === MOST_SIGNATURES) return error
  signatures.set(error, count + 1)
  if (Reflect.set(error, 'message', message + suffix) && message !== '' && typeof stack === 'string') {
    Reflect.set(
      error,
      'stack',
      stack.replace(message, () => error.message),
    )
  }
  return error
}
