import type { RunQueue, SchedulingPolicy, Thread } from '@mem/threads'
import { drawSteps, type KitOptions, type KitReport, runKit } from './kit.ts'
import type { Random } from './random.ts'
import { demandMethods, demandPart } from './shapes.ts'
import type { Plan } from './shrink.ts'
import { show, type Trial } from './trial.ts'

const RULES = {
  kept: 'No thread is lost: while one is queued, next returns one.',
  queued: 'next returns only a thread that is queued, once for each add.',
  sliced: 'A quantum is a number greater than 0.',
}

const PRIORITIES = [0, 1, 2, -1, 5, 1000]
const QUANTA = [1000, 1, 10]

/** What a policy may read of a thread. No code runs in it. */
type StandIn = { -readonly [Key in 'id' | 'name' | 'priority' | 'state' | 'stats']: Thread[Key] }

const STAND_IN = `const thread = (id, priority) => ({ id, name: \`thread \${id}\`, priority, state: 'ready', stats: () => ({ run: id % 3, wait: 0, response: 0, turnaround: 0 }) })`

function standIn(id: number, priority: number): StandIn {
  const stats = (): ReturnType<Thread['stats']> => ({ run: id % 3, wait: 0, response: 0, turnaround: 0 })
  return { id, name: `thread ${id}`, priority, state: 'ready', stats }
}

const GOLDEN = 0.618034

/**
 * Calls `policy` as a scheduler does, with threads that are spawned, yield, are preempted, block, wake, change
 * priority and end. Throws a `ConformanceError` at the first rule that it breaks. It does not ask for fairness.
 */
export function checkSchedulingPolicy(policy: SchedulingPolicy, options?: KitOptions): KitReport {
  demandPart('scheduling', policy)
  const start = (trial: Trial, [quantum]: number[]): SchedulingSession =>
    new SchedulingSession(trial, policy, QUANTA[quantum])
  return runKit({ kind: 'scheduling', name: policy.name, rules: RULES, draw, start }, options)
}

function draw(random: Random, count: number): Plan<keyof SchedulingSession> {
  const levels = random.pick([1, 3, PRIORITIES.length])
  const steps = drawSteps<keyof SchedulingSession>(random, count, {
    spawn: [random.pick([3, 6, 30]), () => [random.below(levels)]],
    yield: [8, () => []],
    preempt: [random.pick([4, 16]), () => []],
    block: [5, () => []],
    wake: [5, () => [random.below(8)]],
    end: [2, () => []],
    setPriority: [random.pick([0, 4]), () => [random.spread(32), random.below(levels)]],
    drain: [random.pick([0, 1]), () => []],
    openAnother: [random.pick([0, 1]), () => []],
  })
  return { setup: [random.below(QUANTA.length)], steps: [...steps, { name: 'drain', values: [] }] }
}

class SchedulingSession {
  private readonly queue: RunQueue
  private readonly threads: StandIn[] = []
  private running?: StandIn
  private draws = 0
  private turns = 0

  constructor(
    private readonly trial: Trial,
    private readonly policy: SchedulingPolicy,
    private readonly quantum: number,
  ) {
    trial.note(STAND_IN)
    trial.note('let draws = 0')
    trial.note(`const context = { quantum: ${quantum}, random: () => (draws++ * ${GOLDEN}) % 1 }`)
    const queue = trial.call('const queue = policy.create(context)', () => this.create())
    this.queue = demandMethods('scheduling', queue)
  }

  spawn(level: number): void {
    const thread = standIn(this.threads.length, PRIORITIES[level])
    this.threads.push(thread)
    this.trial.note(`const t${thread.id} = thread(${thread.id}, ${thread.priority})`)
    this.add(thread, 'spawned')
  }

  yield(): void {
    this.stop('ready', 'yielded')
  }

  preempt(): void {
    this.stop('ready', 'preempted')
  }

  block(): void {
    this.stop('blocked')
  }

  end(): void {
    this.stop('finished')
  }

  wake(choice: number): void {
    const blocked = this.inState('blocked')
    if (blocked.length > 0) this.add(blocked[choice % blocked.length], 'woken')
  }

  setPriority(choice: number, level: number): void {
    const thread = this.threads[choice % this.threads.length]
    if (!thread || thread.state === 'finished' || thread.priority === PRIORITIES[level]) return
    thread.priority = PRIORITIES[level]
    this.trial.note(`t${thread.id}.priority = ${thread.priority}`)
    if (thread.state === 'ready' && this.queue.reprioritize) {
      this.trial.call(`queue.reprioritize(t${thread.id})`, () => void this.queue.reprioritize?.(thread as Thread))
    }
    this.askPreempts()
  }

  /** Upsets a policy that keeps its state outside `create`. */
  openAnother(): void {
    const code = "policy.create(context).add(thread(0, 0), 'spawned') // another run"
    this.trial.call(code, () => void this.create().add(standIn(0, 0) as Thread, 'spawned'))
  }

  /** Lets every queued thread run to its end, which shows up one that was dropped long ago. */
  drain(): void {
    while (this.running || this.inState('ready').length > 0) this.end()
  }

  private create(): RunQueue {
    return this.policy.create({ quantum: this.quantum, random: () => (this.draws++ * GOLDEN) % 1 })
  }

  private inState(state: Thread['state']): StandIn[] {
    return this.threads.filter((thread) => thread.state === state)
  }

  /** Ends the turn of the running thread, if there is one, and starts the next. */
  private stop(state: Thread['state'], reason?: 'yielded' | 'preempted'): void {
    const thread = this.running
    this.running = undefined
    if (thread && reason) this.add(thread, reason)
    else if (thread) this.setState(thread, state)
    if (this.inState('ready').length > 0) this.start(this.next())
  }

  private add(thread: StandIn, reason: Parameters<RunQueue['add']>[1]): void {
    this.setState(thread, 'ready')
    this.trial.call(`queue.add(t${thread.id}, '${reason}')`, () => void this.queue.add(thread as Thread, reason))
    this.askPreempts()
  }

  private next(): StandIn {
    const name = `next${++this.turns}`
    const chosen: unknown = this.trial.call(`const ${name} = queue.next()`, () => this.queue.next())
    const queued = this.inState('ready')
    const thread = this.threads.find((candidate) => candidate === chosen)
    if (thread?.state === 'ready') return thread
    const list = `[${queued.map(({ id }) => `t${id}`).join(', ')}]`
    const detail = `It returned ${thread ? `t${thread.id}` : show(chosen)}, and the queued threads are ${list}.`
    return this.trial.fail(chosen == null ? RULES.kept : RULES.queued, detail, `${list}.includes(${name})`)
  }

  private start(thread: StandIn): void {
    this.running = thread
    this.setState(thread, 'running')
    if (!this.queue.quantum) return
    const name = `quantum${this.turns}`
    const quantum = this.trial.call(`const ${name} = queue.quantum(t${thread.id})`, () =>
      this.queue.quantum?.(thread as Thread),
    )
    if (typeof quantum === 'number' && quantum > 0) return
    this.trial.fail(RULES.sliced, `It returned ${show(quantum)}.`, `typeof ${name} === 'number' && ${name} > 0`)
  }

  private setState(thread: StandIn, state: Thread['state']): void {
    if (thread.state !== state) this.trial.note(`t${thread.id}.state = '${state}'`)
    thread.state = state
  }

  private askPreempts(): void {
    const { running, queue } = this
    if (running && queue.preempts)
      this.trial.call(`queue.preempts(t${running.id})`, () => void queue.preempts?.(running as Thread))
  }
}
