import { createPageSimulator, type PageCounts, type PageSimulator, type PageStep, pagePolicies } from '@mem/harness'
import { read, type Source } from './sources.ts'

const POINTS = 48

export interface PageSummary {
  references: number
  distinctPages: number
  /** Whether the trace holds addresses, so that the size of a page matters. */
  addressed: boolean
  /** Whether its pages are named by letters. */
  lettered: boolean
  /** The frame counts to plot: evenly spaced on a log scale, up to where every page fits. */
  frames: number[]
}

/** Eviction policies on one page trace. */
export class PoliciesJob {
  private simulator!: PageSimulator

  async load(source: Source, pageSize: number): Promise<PageSummary> {
    const trace = await read(source, { kind: 'pages', pageSize })
    this.simulator = createPageSimulator(trace)
    const { references, distinctPages } = this.simulator
    const most = Math.max(2, distinctPages)
    const frames = Array.from({ length: POINTS + 1 }, (_, point) => Math.round(most ** (point / POINTS)))
    const addressed = trace.pageSize !== undefined
    return { references, distinctPages, addressed, lettered: trace.format === 'letters', frames: [...new Set(frames)] }
  }

  run(policy: string, frames: number): PageCounts {
    return this.simulator.run(pagePolicies[policy as keyof typeof pagePolicies], frames)
  }

  /** What the first `most` references do. */
  steps(policy: string, frames: number, most: number): PageStep[] {
    const steps = []
    for (const step of this.simulator.steps(pagePolicies[policy as keyof typeof pagePolicies], frames)) {
      if (steps.push(step) === most) break
    }
    return steps
  }
}
