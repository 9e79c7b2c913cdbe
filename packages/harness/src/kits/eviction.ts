import type { EvictionPolicy, Evictor } from '@mem/pager'
import { drawSteps, type KitOptions, type KitReport, runKit } from './kit.ts'
import type { Random } from './random.ts'
import { demandMethods, demandPart } from './shapes.ts'
import type { Plan } from './shrink.ts'
import { show, type Trial, Violation } from './trial.ts'

const RULES = {
  loaded: 'The victim is a frame that is loaded.',
  evictable: 'The victim is a frame for which evictable holds.',
  found: 'The search for a victim ends.',
}

/** A search that has asked about each frame this often is taken to be endless. */
const QUESTIONS_PER_FRAME = 10_000

/**
 * Calls `policy` as a pager does: with pages that are pinned, discarded, or cannot be written out, and beside a
 * second pool. Throws a `ConformanceError` at the first rule that it breaks. It does not judge how well it chooses.
 */
export function checkEvictionPolicy(policy: EvictionPolicy, options?: KitOptions): KitReport {
  demandPart('eviction', policy)
  const start = (trial: Trial, [spare, base]: number[]): EvictionSession =>
    new EvictionSession(trial, policy, 1 + spare, base)
  return runKit({ kind: 'eviction', name: policy.name, rules: RULES, draw, start }, options)
}

function draw(random: Random, count: number): Plan<keyof EvictionSession> {
  const spare = random.spread(32)
  const pages = (1 + spare) * random.pick([2, 3, 8])
  const page = (): number[] => [random.below(2) === 0 ? random.spread(pages) : random.below(pages)]
  const frame = (): number[] => [random.below(1 + spare)]
  const sometimes = (weight: number): number => random.pick([0, weight])
  const steps = drawSteps<keyof EvictionSession>(random, count, {
    access: [40, page],
    togglePin: [sometimes(4), frame],
    discard: [sometimes(3), frame],
    evict: [sometimes(2), page],
    evictOnly: [sometimes(3), () => [...page(), ...frame()]],
    failToWrite: [sometimes(3), page],
    openAnother: [sometimes(1), () => []],
  })
  return { setup: [spare, random.pick([0, 2 ** 32 - 8, 2 ** 52])], steps }
}

class EvictionSession {
  private readonly evictor: Evictor
  private readonly referenced: Uint8Array
  /** The page in each frame, counted from `base`. */
  private readonly pages: (number | undefined)[]
  private readonly pinned = new Set<number>()
  private victims = 0

  constructor(
    private readonly trial: Trial,
    private readonly policy: EvictionPolicy,
    private readonly frames: number,
    private readonly base: number,
  ) {
    this.pages = Array(frames).fill(undefined)
    this.referenced = new Uint8Array(frames)
    trial.note(`const referenced = new Uint8Array(${frames})`)
    const code = `const evictor = policy.create(${frames}, referenced)`
    const evictor = trial.call(code, () => policy.create(frames, this.referenced))
    this.evictor = demandMethods('eviction', evictor)
  }

  access(page: number): void {
    const frame = this.pages.indexOf(page)
    if (frame >= 0) this.hit(frame)
    else {
      if (!this.pages.includes(undefined)) this.evict(page)
      if (this.pages.includes(undefined)) this.load(this.pages.indexOf(undefined), page)
    }
  }

  togglePin(frame: number): void {
    if (!this.pinned.delete(frame) && this.pages[frame] !== undefined) this.pinned.add(frame)
  }

  discard(frame: number): void {
    if (this.pages[frame] !== undefined) this.remove(frame, false)
  }

  /** Taken alone, as a step, it is an eviction whose page then cannot be read. */
  evict(page: number): void {
    const frame = this.victim(page, this.unpinned())
    if (frame !== undefined) this.remove(frame, true)
  }

  /** With every other frame pinned, a policy that has lost track of `frame` has no way out. */
  evictOnly(page: number, frame: number): void {
    if (this.pages[frame] !== undefined && this.victim(page, [frame]) !== undefined) this.remove(frame, true)
  }

  failToWrite(page: number): void {
    this.victim(page, this.unpinned())
  }

  /** Upsets a policy that keeps its state outside `create`. */
  openAnother(): void {
    const size = this.frames + 1
    const code = `policy.create(${size}, new Uint8Array(${size})).load(${this.frames}, 0) // another pool`
    this.trial.call(code, () => void this.policy.create(size, new Uint8Array(size)).load(this.frames, 0))
  }

  private unpinned(): number[] {
    return this.pages.flatMap((page, frame) => (page === undefined || this.pinned.has(frame) ? [] : frame))
  }

  private hit(frame: number): void {
    this.referenced[frame] = 1
    const call = this.evictor.hit ? `; evictor.hit(${frame})` : ''
    this.trial.call(`referenced[${frame}] = 1${call}`, () => void this.evictor.hit?.(frame))
  }

  private load(frame: number, page: number): void {
    const clear = this.referenced[frame] === 0 ? '' : `referenced[${frame}] = 0; `
    this.referenced[frame] = 0
    this.pages[frame] = page
    const number = this.base + page
    this.trial.call(`${clear}evictor.load(${frame}, ${number})`, () => void this.evictor.load(frame, number))
  }

  private remove(frame: number, evicted: boolean): void {
    this.pages[frame] = undefined
    this.pinned.delete(frame)
    this.trial.call(`evictor.remove(${frame}, ${evicted})`, () => void this.evictor.remove(frame, evicted))
  }

  /** Asks for a victim, where a pager could: `page` is not loaded, and some frame is evictable. */
  private victim(page: number, allowed: number[]): number | undefined {
    if (allowed.length === 0 || this.pages.includes(page)) return undefined
    let questions = 0
    const evictable = (frame: number): boolean => {
      if (++questions <= QUESTIONS_PER_FRAME * this.frames) return allowed.includes(frame)
      throw new Violation(RULES.found, `It kept asking about frames, so the last call below never returns.`)
    }
    const name = `victim${++this.victims}`
    const list = `[${allowed.join(', ')}]`
    const code = `const ${name} = evictor.victim(${this.base + page}, (frame) => ${list}.includes(frame))`
    const frame = this.trial.call(code, () => this.evictor.victim(this.base + page, evictable))
    if (allowed.includes(frame)) return frame
    const rule = typeof frame === 'number' && this.pages[frame] !== undefined ? RULES.evictable : RULES.loaded
    return this.trial.fail(rule, `It chose ${show(frame)}, which is not among ${list}.`, `${list}.includes(${name})`)
  }
}
