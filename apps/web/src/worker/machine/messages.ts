/** What the page asks of a machine's worker, and what it is told. */
import type { Source } from '../sources.ts'
import type { Progress } from './recorder.ts'

/** What is undefined is left to the preset. */
export interface Settings {
  preset: string
  memory?: number
  eviction?: string
  scheduling?: string
  seed?: number
}

export interface ProgramWork {
  module: Source
  args: string[]
}

/** Traces, each for a thread; the number of a scenario; or a program. */
export type Work = Source[] | number | ProgramWork

/** What a program has written at one time. A `note` is the viewer's own. */
export interface Output {
  time: number
  stream: 'stdout' | 'stderr' | 'note'
  text: string
}

export interface Outcome {
  passed: boolean
  verdict: string
  /** That of a program that has ended. */
  status?: number
  /** The whole report of the error that has ended a program. */
  error?: string
}

/** The outcome comes last. The worker is then ended, since a program may still be running in it. */
export type Message = { progress: Progress } | { output: Output } | { outcome: Outcome }

export type Send = (message: Message) => void
