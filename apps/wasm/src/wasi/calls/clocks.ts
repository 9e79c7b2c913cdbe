/** The clocks. */
import { CLOCK, Errno } from '../abi.ts'
import type { Context } from '../context.ts'

const MICROSECOND = 1000n

export function clock_res_get({ memory }: Context, id: number, result: number): void {
  if (id > CLOCK.thread) throw new Errno('EINVAL')
  memory.setBigUint64(result, MICROSECOND, true)
}

export function clock_time_get({ memory, clock }: Context, id: number, _precision: bigint, result: number): void {
  if (id > CLOCK.thread) throw new Errno('EINVAL')
  memory.setBigUint64(result, clock.now(id), true)
}
