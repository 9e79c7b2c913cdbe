/**
 * What the four kits share. A kit draws *plans* from a seed; a *session* carries one out on a new instance of the
 * part, beside a model; the first plan that breaks a rule is shrunk, and reported.
 *
 * The search is a generator that yields wherever a session may have to be awaited, so that one copy of it serves
 * both `runKit` and `runKitAsync`.
 */
import { checkOptions, checkWhole } from '../arguments.ts'
import { ConformanceError, type PartKind } from './errors.ts'
import { Random } from './random.ts'
import { SHAPES } from './shapes.ts'
import { type Plan, type Step, shrink } from './shrink.ts'
import { NO_THROW, show, Trial, Violation } from './trial.ts'

export interface KitOptions {
  /** The same seed makes the same calls. 1 by default. */
  seed?: number
  /** How many new instances of the part to try. 100 by default. */
  runs?: number
}

/** What a part has passed. */
export interface KitReport {
  kind: PartKind
  name: string
  seed: number
  runs: number
  calls: number
  rules: string[]
}

/** A method for each kind of step. It takes any whole numbers up to those drawn, and does nothing where it cannot apply. */
export type Session<Name extends string> = Record<Name, (...values: number[]) => void> & {
  /** Frees what the session holds, however it ended. */
  dispose?(): void
}

export interface Kit<Name extends string> {
  kind: PartKind
  name: string | undefined
  rules: Record<string, string>
  draw(random: Random, steps: number): Plan<Name>
  start(trial: Trial, setup: number[]): Session<Name> | Promise<Session<Name>>
}

/** For each kind of step, how often it comes, and how to draw its values. */
export type Menu<Name extends string> = Record<Name, [weight: number, draw: () => number[]]>

export const KIT_OPTIONS = { seed: 'number', runs: 'number' } as const

const DEFAULT_RUNS = 100
const MOST_STEPS = 300
const UNNAMED = 'unnamed'

type Search<T> = Generator<unknown, T, unknown>

interface Outcome {
  trial: Trial
  violation?: Violation
  stepsTaken: number
}

export function drawSteps<Name extends string>(random: Random, count: number, menu: Menu<Name>): Step<Name>[] {
  const names = (Object.keys(menu) as Name[]).flatMap((name) => Array<Name>(menu[name][0]).fill(name))
  return Array.from({ length: count }, () => random.pick(names)).map((name) => ({ name, values: menu[name][1]() }))
}

export function runKit<Name extends string>(kit: Kit<Name>, options?: KitOptions): KitReport {
  const search = examine(kit, options)
  let next = search.next()
  while (!next.done) next = search.next(next.value)
  return next.value
}

export async function runKitAsync<Name extends string>(kit: Kit<Name>, options?: KitOptions): Promise<KitReport> {
  const search = examine(kit, options)
  let next = search.next()
  while (!next.done) {
    next = await Promise.resolve(next.value).then(
      (session) => search.next(session),
      (error) => search.throw(error),
    )
  }
  return next.value
}

function* examine<Name extends string>(kit: Kit<Name>, options: KitOptions = {}): Search<KitReport> {
  checkOptions(options, KIT_OPTIONS)
  const { seed = 1, runs = DEFAULT_RUNS } = options
  checkWhole('seed', seed, 0)
  checkWhole('runs', runs, 1)
  const random = new Random(seed)
  let calls = 0
  for (let run = 1; run <= runs; run++) {
    // Short plans come first, since they are quick to shrink.
    const plan = kit.draw(random, Math.ceil((MOST_STEPS * run) / runs))
    const { trial, violation, stepsTaken } = yield* attempt(kit, plan)
    if (violation)
      throw yield* explain(kit, { ...plan, steps: plan.steps.slice(0, stepsTaken) }, trial, violation, seed)
    calls += trial.calls
  }
  return {
    kind: kit.kind,
    name: kit.name || UNNAMED,
    seed,
    runs,
    calls,
    rules: [...Object.values(kit.rules), NO_THROW],
  }
}

function* attempt<Name extends string>(kit: Kit<Name>, { setup, steps }: Plan<Name>): Search<Outcome> {
  const trial = new Trial()
  let session: Session<Name> | undefined
  let stepsTaken = 0
  try {
    session = (yield kit.start(trial, setup)) as Session<Name>
    for (const { name, values } of steps) {
      stepsTaken++
      session[name](...values)
    }
    return { trial, stepsTaken }
  } catch (error) {
    if (!(error instanceof Violation)) throw error
    return { trial, stepsTaken, violation: error }
  } finally {
    session?.dispose?.()
  }
}

function* explain<Name extends string>(
  kit: Kit<Name>,
  plan: Plan<Name>,
  trial: Trial,
  violation: Violation,
  seed: number,
): Search<ConformanceError> {
  const { rule } = violation
  const candidates = shrink(plan)
  for (let next = candidates.next(); !next.done; ) {
    const outcome = yield* attempt(kit, next.value)
    if (outcome.violation?.rule === rule) [trial, violation] = [outcome.trial, outcome.violation]
    next = candidates.next(violation === outcome.violation)
  }
  const { noun, variable } = SHAPES[kit.kind]
  const message = [
    `The ${noun} ${show(kit.name || UNNAMED)} breaks a rule: ${rule}`,
    violation.message,
    `To see it again (found with seed ${seed}), run this with \`${variable}\` set to it:`,
    '',
    ...trial.lines.map((line) => `  ${line}`),
  ].join('\n')
  const finding = { kind: kit.kind, rule, detail: violation.message, seed, reproduction: trial.lines.join('\n') }
  return new ConformanceError('RULE_BROKEN', message, finding, 'cause' in violation ? { cause: violation.cause } : {})
}
