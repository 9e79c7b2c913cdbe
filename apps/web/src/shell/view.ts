import type { Catalogue } from '../worker/main.ts'
import type { Source } from '../worker/sources.ts'
import type { Library } from './library.ts'

/** The state of a view, as it is written after the `#` of a link. What is undefined is left out. */
export type LinkState = Record<string, string | number | undefined>

export interface View {
  /** Starts on the state that a link describes. What the link leaves out, or gets wrong, takes its default. */
  restore(link: URLSearchParams): void
  link(): LinkState
  /** The trace or program on show, if it is one. */
  readonly source: Source | undefined
  /** Switches to a file that was just opened. */
  show(source: Source): void
  /** Stops playing. */
  pause?(): void
  /** Returns whether the key was one of its own. */
  press?(event: KeyboardEvent): boolean
}

export interface ViewContext {
  catalogue: Catalogue
  library: Library
  /** Tells the shell that `link` would now give something else. */
  changed(): void
}
