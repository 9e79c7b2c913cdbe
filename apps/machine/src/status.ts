import { MachineError } from './errors.ts'

/**
 * Whether a machine can be used.
 *
 *   closed ◄── close ── idle ◄── run ──► running
 */
export class Status {
  state: 'idle' | 'running' | 'closed' = 'idle'

  checkOpen(): void {
    if (this.state === 'closed') throw new MachineError('CLOSED', 'the machine is closed')
  }
}
