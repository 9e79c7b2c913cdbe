import { seriesColour } from '../ui/theme.ts'
import type { ThreadHistory } from '../worker/machine/recorder.ts'
import { FREE, KERNEL, SHARED } from './owners.ts'

const NO_THREAD = new Map([
  [FREE, 'free'],
  [KERNEL, 'kernel'],
  [SHARED, 'shared'],
])

/** The name and the colour of each owner in a run. */
export class Roster {
  /** The owner to bring out, so that colour is not the only way to find it. */
  highlighted: number | undefined
  private readonly places: Map<number, number>

  constructor(readonly threads: ThreadHistory[]) {
    this.places = new Map(threads.map(({ id }, place) => [id, place]))
  }

  placeOf(thread: number): number {
    return this.places.get(thread) ?? 0
  }

  nameOf(owner: number): string {
    return NO_THREAD.get(owner) ?? this.threads[this.placeOf(owner)].name
  }

  /** Main comes last in the palette, since it often holds nothing. */
  colourOf(owner: number): string {
    return NO_THREAD.get(owner) ?? seriesColour((this.placeOf(owner) || this.threads.length) - 1)
  }

  opacityOf(owner: number): number {
    return this.highlighted === undefined || this.highlighted === owner ? 1 : 0.18
  }
}
