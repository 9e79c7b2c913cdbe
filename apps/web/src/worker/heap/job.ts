import { schemes } from '@mem/allocator'
import { parseTrace } from '@mem/harness'
import { read, type Source } from '../sources.ts'
import { type Picture, type PictureRequest, takePicture } from './picture.ts'
import { Recording, type Samples } from './recording.ts'

export interface HeapProgress {
  ops: number
  recorded: number
  /** How much of the region the map must have room for. */
  extent: number
  samples: Samples
}

const REPORT_MS = 150

/** One scheme on one trace. It records in the background, and answers for pictures between slices. */
export class HeapJob {
  private recording!: Recording

  /** With no source, the heap is empty. Settles when the whole trace is recorded. */
  async record(source: Source | undefined, scheme: string, report: (progress: HeapProgress) => void): Promise<void> {
    const trace = source ? await read(source, { kind: 'allocations' }) : emptyTrace()
    const recording = new Recording(trace, schemes[scheme as keyof typeof schemes])
    this.recording = recording
    const { ops, peakLiveBytes } = trace
    for (let due = 0; ; await nextTask()) {
      if (!recording.complete) recording.extend()
      const { recorded, reach, samples, complete } = recording
      if (performance.now() < due && !complete) continue
      // Until the end is known, room for the peak saves the map from rescaling again and again.
      const extent = Math.max(reach[recorded], complete ? 0 : Math.min(peakLiveBytes, recording.heap.memory.byteLength))
      report({ ops: ops.length, recorded, extent, samples })
      if (complete) return
      due = performance.now() + REPORT_MS
    }
  }

  picture(request: PictureRequest): Picture {
    return takePicture(this.recording, request)
  }
}

/** The readers refuse a file with no ops. */
function emptyTrace(): Recording['trace'] {
  const trace = parseTrace('a 0 0', { kind: 'allocations' })
  return { ...trace, ops: new Uint8Array() }
}

/** Lets waiting messages in. A timer would too, but is held back for 4 ms, and for far longer in a hidden tab. */
function nextTask(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel()
  return new Promise((resolve) => {
    port1.onmessage = resolve
    port2.postMessage(undefined)
  }).finally(() => port1.close())
}
