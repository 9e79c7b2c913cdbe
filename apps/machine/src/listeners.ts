import { describe, refuseArgument } from './errors.ts'

type Listener<T> = (event: T) => void

/** Those who want to hear of one kind of event. */
export class Listeners<T> {
  /** Undefined while no one listens, so that `listeners.emit?.({ … })` does not even build the event. */
  emit: Listener<T> | undefined = undefined
  private entries: { listener: Listener<T> }[] = []
  private failure: { error: unknown } | undefined = undefined

  /** Returns a function that removes the listener. */
  add(call: string, listener: Listener<T>): () => void {
    if (typeof listener !== 'function') {
      refuseArgument(`${call}: the listener must be a function, not ${describe(listener)}`)
    }
    const entry = { listener }
    this.update([...this.entries, entry])
    return () => this.update(this.entries.filter((other) => other !== entry))
  }

  /** Throws the first error of a listener. It has waited until now, because events come from the middle of things. */
  rethrow(): void {
    const { failure } = this
    this.failure = undefined
    if (failure) throw failure.error
  }

  private update(entries: { listener: Listener<T> }[]): void {
    this.entries = entries
    this.emit = entries.length > 0 ? (event) => this.deliver(event) : undefined
  }

  private deliver(event: T): void {
    for (const { listener } of this.entries) {
      try {
        listener(event)
      } catch (error) {
        this.failure ??= { error }
      }
    }
  }
}
