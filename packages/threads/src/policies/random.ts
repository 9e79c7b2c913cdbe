/** Any ready thread is as likely as any other to go next, by default at every step. The run's seed fixes the draws. */
import type { Thread } from '../thread.ts'
import type { SchedulingPolicy } from './policy.ts'

export const random: SchedulingPolicy = {
  name: 'random',
  defaultQuantum: 1,
  create(context) {
    const ready: Thread[] = []
    return {
      add(thread) {
        ready.push(thread)
      },
      next() {
        const index = Math.floor(context.random() * ready.length)
        const thread = ready[index]
        ready[index] = ready[ready.length - 1]
        ready.pop()
        return thread
      },
    }
  },
}
