/** Takes each function of a valid module through the passes that it needs, and then to the encoder. */
import { type Body, decodeBody, type Instruction } from '../binary/code.ts'
import type { Module } from '../binary/module.ts'
import { OP } from '../binary/opcodes.ts'
import { Additions } from './additions.ts'
import { suspendingCalls } from './call-graph.ts'
import { noteCallSites } from './call-sites.ts'
import { type EncodedBody, Encoder, type EncoderSettings } from './encoder.ts'
import { addPreemption } from './preemption.ts'
import { useRegisters } from './registers.ts'
import { addUnwinding } from './unwinding.ts'

export interface RewriterSettings extends EncoderSettings {
  /** The globals that become registers. */
  readonly registers: ReadonlyMap<number, number>
  /** Undefined for a program that has no threads, and so pays nothing for them. */
  readonly threads: ThreadSettings | undefined
  /** Tells the user's functions from the library's, if calls from the one to the other are to be noted. */
  readonly callSites?: (index: number) => boolean
}

export interface ThreadSettings {
  /** The imports that can suspend a thread. */
  readonly blocking: number[]
  /** Only these functions are preempted, since the C library has no locks. */
  readonly preemptible: number[]
  readonly atAccesses: boolean
}

export class Rewriter {
  readonly additions: Additions
  readonly encoder: Encoder
  private readonly preemptible: Set<number>
  private readonly suspends: ((call: Instruction) => boolean) | undefined

  constructor(
    readonly module: Module,
    private readonly settings: RewriterSettings,
  ) {
    const { threads } = settings
    this.additions = new Additions(module)
    this.encoder = new Encoder(module, this.additions, settings)
    this.preemptible = new Set(threads?.preemptible)
    if (threads) {
      const bodies = module.bodies.map((_, at) => this.prepare(module.importedFunctions + at))
      const preempted = threads.preemptible.filter((index) =>
        bodies[index - module.importedFunctions].code.some((call) => this.preempts(call)),
      )
      this.suspends = suspendingCalls(module, bodies, [...threads.blocking, ...preempted])
    }
  }

  /** It gives the same code each time. */
  rewrite(index: number, onInstruction?: (offset: number, origin: number) => void): EncodedBody {
    const body = this.prepare(index)
    const { suspends } = this
    const points = new Set(suspends && body.code.filter((call) => suspends(call) || this.preempts(call)))
    if (points.size > 0) addUnwinding(body, points, this.additions)
    return this.encoder.encode(body, onInstruction)
  }

  /** The offset in the module of the instruction that became the one at `offset` in a function's new body. */
  originOf(index: number, offset: number): number {
    const origins = new Map<number, number>()
    const { locals } = this.rewrite(index, (at, origin) => origin !== 0 && origins.set(at, origin))
    for (let at = offset - locals.length; at >= 0; at--) if (origins.has(at)) return origins.get(at) as number
    return origins.values().next().value as number
  }

  private prepare(index: number): Body {
    const { registers, threads, callSites } = this.settings
    const body = decodeBody(this.module, index)
    if (callSites?.(index)) noteCallSites(body, callSites)
    if (registers.size > 0) useRegisters(body, registers, this.additions)
    if (threads && this.preemptible.has(index)) addPreemption(body, index, threads.atAccesses, this.additions)
    return body
  }

  private preempts({ op, value, end }: Instruction): boolean {
    return op === OP.call && end === 0 && value === this.additions.processorCall('preempt')
  }
}
