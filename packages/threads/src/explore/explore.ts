import { checkBody, checkCallback, checkFlag, checkOptions, checkWhole, refuse } from '../arguments.ts'
import { ThreadError } from '../errors.ts'
import type { RunOptions } from '../options.ts'
import { Random } from '../random.ts'
import { run } from '../run.ts'
import type { ThreadBody } from '../thread.ts'
import { explain, type InterleavingEntry, Recorder } from './interleaving.ts'
import { follow, type Picker, type Search } from './picker.ts'
import { format } from './schedule.ts'
import { type Failure, shrink } from './shrink.ts'
import { type Course, policyOf, SteeredQueue } from './steering.ts'
import { strategies } from './strategies.ts'

export interface ExploreOptions {
  /** `pct` by default. */
  strategy?: keyof typeof strategies
  /** The most schedules to try: 1,000 by default, and 100,000 for `exhaustive`. */
  runs?: number
  /** The most preemptions in a schedule for `exhaustive`, or change points for `pct`. 2 by default. */
  preemptions?: number
  /** 0 by default. */
  seed?: number
  /** A run that takes more steps is too long. 100,000 by default. */
  maxSteps?: number
  /** Whether a run that is too long fails with `STEP_LIMIT`, as by default, or is only counted. */
  tooLong?: 'fail' | 'inconclusive'
  /** With true, a wait that has a timeout may time out at any step. By default it does so only when its time has come. */
  timeouts?: boolean
  /** With true, a sleep ends at the next step, as if the other threads had been slow, unless a timeout is pending. */
  sleeps?: boolean
  /** Called after each run that has not failed. Return false to end the search. */
  onProgress?(progress: { runs: number; inconclusive: number }): unknown
}

/** The part of a machine that `explore` uses. */
export interface ExploreMachine {
  run(main: ThreadBody<unknown>, options: RunOptions): unknown
  close?(): void
}

export interface Exploration {
  /** The first failure, if there was one. `run(program, { schedule })` throws its error again. */
  failure:
    | {
        error: unknown
        schedule: string
        /** What the threads did, in order, and cut short where it is long. */
        interleaving: InterleavingEntry[]
        /** The interleaving as lines of text. */
        explanation: string
      }
    | undefined
  /** How many schedules were tried, up to the failure. */
  runs: number
  /** How many of them were too long, with `tooLong: 'inconclusive'`. */
  inconclusive: number
  /** Whether `exhaustive` has tried every schedule within its bound, each to its end. */
  complete: boolean
}

type Options = ExploreOptions & { machine?: () => ExploreMachine }
type Attempt = (course: Course) => { queue: SteeredQueue; turns: number; failure: Failure | undefined }

const OPTIONS = [
  'strategy',
  'runs',
  'preemptions',
  'seed',
  'maxSteps',
  'tooLong',
  'timeouts',
  'sleeps',
  'onProgress',
  'machine',
]

/**
 * Runs `program` under many schedules, until one makes it throw or deadlock. The program must make its state
 * afresh, and depend on nothing but the schedule. With `machine`, each run gets a new machine, and closes it.
 *
 * @example
 * const { failure } = explore(program)
 * if (failure) console.log(failure.explanation, failure.schedule)
 */
export function explore<Machine extends ExploreMachine>(
  program: ThreadBody<unknown, [Machine]>,
  options: ExploreOptions & { machine: () => Machine },
): Exploration
export function explore(program: ThreadBody<unknown>, options?: ExploreOptions): Exploration
export function explore(program: ThreadBody<unknown, [ExploreMachine]>, options: Options = {}): Exploration {
  checkBody('explore', program)
  const search = searchOf(options)
  const { strategy = 'pct', tooLong = 'fail', timeouts = false, sleeps = false, onProgress, machine } = options
  const { maxSteps } = search
  const attempt = attempter(program, machine)
  let pickers = strategies[strategy](search)
  let hurry: Course['hurry'] = sleeps ? 'sleeps' : undefined
  let runs = 0
  let inconclusive = 0

  for (;;) {
    const next = pickers.next()
    if (next.done || runs === search.runs) {
      return { failure: undefined, runs, inconclusive, complete: next.value === true && inconclusive === 0 }
    }
    const { queue, failure } = attempt({ picker: next.value, maxSteps, timers: timeouts, hurry, hurriesAlways: sleeps })
    const cutShort = queue.error?.code === 'STEP_LIMIT'
    if (cutShort && hurry === undefined && queue.hurriable(timeouts ? 'all' : 'sleeps') !== undefined) {
      // Its threads may be spinning until a sleeper wakes, so the search begins again with time hurried on.
      hurry = timeouts ? 'all' : 'sleeps'
      pickers = strategies[strategy](search)
    } else {
      runs++
      if (cutShort && tooLong === 'inconclusive') inconclusive++
      else if (failure !== undefined)
        return { failure: report(failure, attempt, maxSteps), runs, inconclusive, complete: false }
    }
    if (onProgress?.({ runs, inconclusive }) === false)
      return { failure: undefined, runs, inconclusive, complete: false }
  }
}

/** Checks every option. */
function searchOf(options: Options): Search {
  checkOptions('explore', options, OPTIONS)
  const {
    strategy = 'pct',
    preemptions = 2,
    seed = 0,
    maxSteps = 100_000,
    tooLong = 'fail',
    timeouts = false,
  } = options
  const { runs = strategy === 'exhaustive' ? 100_000 : 1000, machine } = options
  if (!Object.hasOwn(strategies, strategy)) {
    refuse('explore', 'strategy', `one of ${Object.keys(strategies).join(', ')}`, strategy)
  }
  if (tooLong !== 'fail' && tooLong !== 'inconclusive')
    refuse('explore', 'tooLong', '"fail" or "inconclusive"', tooLong)
  if (machine !== undefined && typeof machine !== 'function') {
    refuse('explore', 'machine', 'a function that makes a new machine', machine)
  }
  checkFlag('explore', 'timeouts', timeouts)
  checkFlag('explore', 'sleeps', options.sleeps ?? false)
  checkCallback('explore', 'onProgress', options.onProgress)
  return {
    random: new Random('explore', seed),
    runs: checkWhole('explore', 'runs', runs, 1),
    preemptions: checkWhole('explore', 'preemptions', preemptions, 0),
    maxSteps: checkWhole('explore', 'maxSteps', maxSteps, 1),
  }
}

function attempter(program: ThreadBody<unknown, [ExploreMachine]>, create: Options['machine']): Attempt {
  return (course) => {
    const queue = new SteeredQueue(course)
    const options = { scheduling: policyOf(queue, course.recorder), quantum: 1 }
    const machine = create?.()
    if (create !== undefined && typeof machine?.run !== 'function') {
      refuse('explore', 'the result of machine()', 'a machine', machine)
    }
    try {
      if (machine === undefined) run(program as ThreadBody<unknown>, options)
      else machine.run(() => program(machine), options)
    } catch (error) {
      if (course.recorder === undefined) throwMisuse(queue)
      const { turns, departures, delays } = queue
      return { queue, turns, failure: { error, departures, turns, delays } }
    } finally {
      if (queue.error === undefined) course.recorder?.endTurn()
      machine?.close?.()
    }
    // A program that catches the error of `wait` has not been explored either.
    if (queue.scheduler?.unsupported !== undefined) throwMisuse(queue)
    return { queue, turns: queue.turns, failure: undefined }
  }
}

/** Throws if a run has failed because the program cannot be explored, which is no bug that was found. */
function throwMisuse({ scheduler, error }: SteeredQueue): void {
  if (scheduler?.unsupported !== undefined) {
    const advice = 'Put a thread that sleeps in the place of each promise, and of the host'
    throw new ThreadError(
      'ENOTSUP',
      `explore cannot steer a program that needs runAsync: ${scheduler.unsupported.message.split(' under run')[0]}. ${advice}`,
    )
  }
  if (error?.code === 'EINVAL') {
    throw new ThreadError('EINVAL', `explore: the program must do the same on the same schedule, but ${error.message}`)
  }
}

/** Shrinks a failure, and replays it to see what the threads did. */
function report(failure: Failure, attempt: Attempt, maxSteps: number): Exploration['failure'] {
  const replay = (picker: Picker, limit: number, recorder?: Recorder): ReturnType<Attempt> =>
    attempt({ picker, maxSteps: limit, timers: true, recorder })
  const { error, departures } = shrink(failure, replay, maxSteps)
  function record(wanted?: Set<number>): InterleavingEntry[] {
    const recorder = new Recorder(wanted)
    const thrown = replay(follow(departures), maxSteps, recorder).failure?.error
    const unlocated = recorder.unlocated(thrown)
    return wanted === undefined && unlocated.size > 0 ? record(unlocated) : recorder.entries(thrown)
  }
  const interleaving = record()
  return { error, schedule: format(departures), interleaving, explanation: explain(interleaving) }
}
