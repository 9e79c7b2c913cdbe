import { proxy } from 'comlink'
import { startEngine } from '../shell/engine.ts'
import { messageOf } from '../ui/format.ts'
import type { Message, Outcome, Output, Settings, Work } from '../worker/machine/messages.ts'
import type { Moment } from '../worker/machine/moment.ts'
import type { History } from '../worker/machine/recorder.ts'

/** Traces and scenarios come to an end. A program gets this long. */
const MOST_SECONDS = 20

/** One run, as its worker reports it. The page keeps it, so that it can be played after the worker has been ended. */
export class Recording {
  /** Undefined if the work was refused. */
  history?: History
  /** One for each of the history's times. */
  moments: Moment[] = []
  outcome?: Outcome
  readonly output: Output[] = []
  readonly isProgram: boolean
  private readonly engine = startEngine()
  private readonly timer?: number

  /** `onChange` is called as the recording grows, and for the last time when it has its outcome. */
  constructor(
    settings: Settings,
    work: Work,
    private onChange: () => void,
  ) {
    this.isProgram = typeof work === 'object' && 'module' in work
    if (this.isProgram)
      this.timer = window.setTimeout(() => this.stop(` after ${MOST_SECONDS} seconds`), MOST_SECONDS * 1000)
    const receive = proxy((message: Message) => this.receive(message))
    this.engine.api.runMachine(settings, work, receive).catch((error) => {
      this.end({ passed: false, verdict: messageOf(error) })
    })
  }

  /** Ends the run, and keeps what has been recorded. */
  stop(when = ''): void {
    this.end({ passed: false, verdict: `Stopped${when}, before its end.` })
  }

  /** Ends the run, and tells no one. */
  discard(): void {
    this.onChange = () => {}
    this.stop()
  }

  private receive(message: Message): void {
    if (this.outcome !== undefined) return
    if ('outcome' in message) this.end(message.outcome)
    else if ('output' in message) this.output.push(message.output)
    else {
      const { history, moments } = message.progress
      const kept = new Set(history.times)
      this.history = history
      this.moments = [...this.moments, ...moments].filter(({ time }) => kept.has(time))
      this.onChange()
    }
  }

  private end(outcome: Outcome): void {
    if (this.outcome !== undefined) return
    this.outcome = outcome
    clearTimeout(this.timer)
    this.engine.stop()
    this.onChange()
  }
}
