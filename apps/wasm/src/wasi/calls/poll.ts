import type { Context } from '../context.ts'
import { poll } from '../polling.ts'

export function poll_oneoff(context: Context, address: number, events: number, count: number, result: number): void {
  for (const ms of poll(context, address, events, count, result)) context.clock.sleep(ms)
}
