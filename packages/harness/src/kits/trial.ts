/** The rule that every kit has. */
export const NO_THROW = 'A call that is used rightly does not throw.'

/** Ends a trial at a broken rule. */
export class Violation extends Error {
  constructor(
    readonly rule: string,
    detail: string,
    options?: ErrorOptions,
  ) {
    super(detail, options)
  }
}

/** One run of calls on a part. It writes each call down as it is made, so its lines are a program that repeats it. */
export class Trial {
  readonly lines = ["import assert from 'node:assert'"]
  calls = 0

  /** Writes down a line that calls no part. */
  note(code: string): void {
    this.lines.push(code)
  }

  /** Writes down a definition, unless it is there already. */
  define(code: string): void {
    if (!this.lines.includes(code)) this.note(code)
  }

  /** Makes the call that `code` spells. */
  call<T>(code: string, action: () => T): T {
    const result = this.inspect(code, action)
    this.calls++
    this.note(typeof result === 'number' ? `${code} // → ${result}` : code)
    return result
  }

  /** Makes a call that should change nothing, and so is written down only if it throws. */
  inspect<T>(code: string, action: () => T, rule = NO_THROW): T {
    try {
      return action()
    } catch (error) {
      throw this.blame(code, error, rule)
    }
  }

  /** Writes down a call that threw `error`. */
  blame(code: string, error: unknown, rule = NO_THROW): Violation {
    this.note(code)
    return error instanceof Violation ? error : new Violation(rule, `It threw ${show(error)}`, { cause: error })
  }

  /** Ends the trial. `expectation` is an expression that would have been true had the part kept the rule. */
  fail(rule: string, detail: string, expectation: string): never {
    this.note(`assert(${expectation})`)
    throw new Violation(rule, detail)
  }
}

/** Any value in a few words, even one that cannot be turned into a string. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  const { name, message, then } = value as Partial<Error & PromiseLike<unknown>>
  if (typeof then === 'function') return 'a promise'
  return typeof message === 'string' ? `${name}: ${message}` : 'an object'
}
