/** The four kinds of part that can be swapped. */
export type PartKind = 'scheme' | 'eviction' | 'store' | 'scheduling'

export type ConformanceErrorCode =
  /** The part did something that its kind may not. */
  | 'RULE_BROKEN'
  /** The value is not a part, or not of the kind that the kit checks. */
  | 'NOT_A_PART'

/** What is known of a broken rule. */
export interface Finding {
  kind: PartKind
  /** The rule, as a sentence. */
  rule: string
  /** What the part did instead. */
  detail: string
  /** The seed with which a kit found it. */
  seed: number
  /** JavaScript that breaks the rule again. */
  reproduction: string
}

/** A part that does not keep to its contract. The message says all that the fields do. */
export class ConformanceError extends Error implements Partial<Finding> {
  override readonly name = 'ConformanceError'
  readonly code: ConformanceErrorCode
  readonly kind?: PartKind
  readonly rule?: string
  readonly detail?: string
  readonly seed?: number
  readonly reproduction?: string

  constructor(code: ConformanceErrorCode, message: string, finding?: Partial<Finding>, options?: ErrorOptions) {
    super(message, options)
    this.code = code
    Object.assign(this, finding)
  }
}
