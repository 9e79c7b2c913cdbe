import { describe, MachineError } from './errors.ts'
import type { MachineEvent } from './views.ts'

type Listener = (event: MachineEvent) => void

export class Events {
  /** Undefined while no one listens, so that `events.emit?.({ … })` does not even build the event. */
  emit: Listener | undefined = undefined
  private listeners: { listener: Listener }[] = []
  private failure: { error: unknown } | undefined = undefined

  observe(listener: Listener): () => void {
    if (typeof listener !== 'function') {
      throw new MachineError('INVALID_ARGUMENT', `observe: the listener must be a function, not ${describe(listener)}`)
    }
    const entry = { listener }
    this.update([...this.listeners, entry])
    return () => this.update(this.listeners.filter((other) => other !== entry))
  }

  /** Throws the first error of a listener. It has waited until now, because events come from the middle of things. */
  rethrow(): void {
    const { failure } = this
    this.failure = undefined
    if (failure) throw failure.error
  }

  private update(listeners: { listener: Listener }[]): void {
    this.listeners = listeners
    this.emit = listeners.length > 0 ? (event) => this.deliver(event) : undefined
  }

  private deliver(event: MachineEvent): void {
    for (const { listener } of this.listeners) {
      try {
        listener(event)
      } catch (error) {
        this.failure ??= { error }
      }
    }
  }
}
