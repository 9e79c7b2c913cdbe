/** When traces do not fit, finds the flags with which they do, by trying their calls on larger machines. */
import { type AllocationTrace, replayOnMachine } from '@mem/harness'
import { createMachine, type Geometry, type Machine, type MachineOptions } from '@mem/machine'
import { progress } from '../output/streams.ts'
import { bytes, counted } from '../output/units.ts'

const MIB = 2 ** 20
const ADDRESS_LIMIT = 2 ** 32
/** How a trace stores a request of 4 GiB or more. */
const OVERSIZE = ADDRESS_LIMIT - 1

interface Room {
  memory?: number
  swap?: number
}

export function countOversize(trace: AllocationTrace): number {
  return trace.sizes.reduce((sum, size) => sum + Number(size === OVERSIZE), 0)
}

export function oversizeHint(trace: AllocationTrace): string {
  const requests = counted(countOversize(trace), 'request')
  return `${trace.name} has ${requests} for 4 GiB or more, too large for 32-bit pointers: no --memory or --swap helps, so lower the size in the trace`
}

export function adviseOnRoom(
  traces: AllocationTrace[],
  failedAllocations: number,
  settings: MachineOptions,
  geometry: Geometry,
): string[] {
  const oversize = traces.reduce((sum, trace) => sum + countOversize(trace), 0)
  const hints = traces.filter(countOversize).map(oversizeHint)
  if (failedAllocations === oversize) return hints
  for (const room of candidates(traces, geometry)) {
    if (failuresWith(traces, settings, room) === oversize)
      return [...hints, `there is not enough room: run again with ${flags(room)}`]
  }
  const needed = bytes(traces.reduce((sum, trace) => sum + trace.peakLiveBytes, 0))
  const cure = 'replay fewer traces at once, or try another --preset or --scheme'
  return [...hints, `the traces hold up to ${needed}, and no --memory or --swap up to 4G makes room: ${cure}`]
}

function flags(room: Room): string {
  return Object.entries(room)
    .map(([flag, size]) => `--${flag} ${size / MIB}M`)
    .join(' ')
}

/** Ever larger machines, leaving out those that plainly cannot help. Swap is tried first, as it costs no RAM. */
function* candidates(traces: AllocationTrace[], geometry: Geometry): Iterable<Room> {
  const { memory, swap, threadPages, pageSize, placement } = geometry
  const largest = traces.reduce((most, trace) => Math.max(most, trace.peakLiveBytes), 0)
  const first = 2 ** Math.ceil(Math.log2(Math.max(largest, MIB)))
  for (let size = first; size <= ADDRESS_LIMIT; size *= 2) {
    const moreSwap = placement !== 'none' && size > swap
    // Where a page can go in any frame, swap serves as well as memory does.
    const moreMemory = placement !== 'any' && size > memory
    if (moreSwap && (placement === 'any' || largest <= threadPages * pageSize)) yield { swap: size }
    if (moreMemory) yield { memory: size }
    if (moreSwap && moreMemory) yield { memory: size, swap: size }
  }
}

/** Whether an allocation is granted does not depend on the bytes in the blocks, so none is written. */
function failuresWith(traces: AllocationTrace[], settings: MachineOptions, room: Room): number | undefined {
  let machine: Machine | undefined
  try {
    machine = createMachine({ ...settings, ...room })
    const onSlice = (): void => progress(() => `Trying ${flags(room)}`)
    const { threads } = replayOnMachine(machine, traces, { verify: false, onSlice })
    return threads.reduce((sum, thread) => sum + thread.failedAllocations, 0)
  } catch {
    // A machine that cannot be made or run is no advice.
    return undefined
  } finally {
    machine?.close()
  }
}
