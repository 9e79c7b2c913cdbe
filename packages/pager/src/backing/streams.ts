/**
 * Notices scans. A stream is a run of transfers, each starting where the last one ended. A few are followed at once,
 * since a copy or a merge scans in several places.
 */
const STREAMS = 4

export class Streams {
  /** By stream: where it would go on, the length of its last transfer, and when that was. */
  private readonly next = new Float64Array(STREAMS).fill(-1)
  private readonly lengths = new Int32Array(STREAMS)
  private readonly times = new Float64Array(STREAMS)
  private now = 0

  constructor(private readonly limit: number) {}

  /** The stream that goes on at `position`; failing that, the one that has rested longest starts again there. */
  at(position: number): number {
    let oldest = 0
    for (let stream = 0; stream < STREAMS; stream++) {
      if (this.next[stream] === position) return stream
      if (this.times[stream] < this.times[oldest]) oldest = stream
    }
    this.lengths[oldest] = 0
    return oldest
  }

  /** How many pages the stream's next transfer is worth: one at first, then twice as many each time. */
  appetite(stream: number): number {
    return Math.min(this.limit, Math.max(1, 2 * this.lengths[stream]))
  }

  record(stream: number, position: number, length: number): void {
    this.next[stream] = position + length
    this.lengths[stream] = length
    this.touch(stream)
  }

  touch(stream: number): void {
    this.times[stream] = ++this.now
  }
}
