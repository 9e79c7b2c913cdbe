import { count, plural } from '../ui/format.ts'
import { clamp, lastAtMost } from '../ui/numbers.ts'
import { onDrag, Surface } from '../ui/surface.ts'
import { colour, TEXT_FONT } from '../ui/theme.ts'
import type { Moment } from '../worker/machine/moment.ts'
import type { History } from '../worker/machine/recorder.ts'
import type { Roster } from './roster.ts'
import { lockOf } from './waits.ts'

const GUTTER = 72
const AXIS = 18
/** Lanes share this height, as far as their own limits allow. */
const ROOM = 170
const TALLEST_LANE = 34
const SHORTEST_LANE = 13
/** The share of a lane that shows when its thread ran. Its faults stand on top. */
const RUNNING_SHARE = 0.36

/** A lane for each thread: when it ran, when it waited for a lock, and how many faults it took. */
export class Lanes {
  private history?: History
  private moments: Moment[] = []
  private roster!: Roster
  private time = 0
  /** The lanes as last drawn, without the marker. They change far less often than it does. */
  private drawn?: { key: string; image: OffscreenCanvas }
  private readonly surface: Surface

  constructor(
    private readonly canvas: HTMLCanvasElement,
    onPick: (time: number) => void,
  ) {
    const height = (): number => (this.history?.threads.length ?? 0) * this.laneHeight + AXIS
    this.surface = new Surface(canvas, (context, _, bottom) => this.paint(context, bottom - AXIS), height)
    this.surface.explain((x, y) => this.describe(this.timeAt(x), Math.floor(y / this.laneHeight)))
    onDrag(canvas, (x) => onPick(this.timeAt(x)))
  }

  show(history: History, moments: Moment[], roster: Roster, time: number): void {
    if (history !== this.history) this.drawn = undefined
    this.history = history
    this.moments = moments
    this.roster = roster
    this.time = time
    this.surface.draw()
  }

  private get laneHeight(): number {
    return clamp(Math.floor(ROOM / (this.history?.threads.length ?? 1)), SHORTEST_LANE, TALLEST_LANE)
  }

  /** Pixels for each event. */
  private get scale(): number {
    return (this.canvas.clientWidth - GUTTER - 1) / Math.max(1, this.history?.events ?? 0)
  }

  private timeAt(x: number): number {
    return clamp(Math.round((x - GUTTER) / this.scale), 0, this.history?.events ?? 0)
  }

  private describe(time: number, lane: number): string | undefined {
    const thread = this.history?.threads[lane]
    if (this.history === undefined || thread === undefined) return undefined
    const { switchTimes, switchThreads, stride } = this.history
    const running = switchThreads[lastAtMost(switchTimes, time)] === thread.id
    const state = time < thread.born ? 'not started' : time > thread.ended ? 'ended' : running ? 'running' : 'waiting'
    const faults = `${plural(thread.faults[Math.floor(time / stride)] ?? 0, 'fault')} in ${plural(stride, 'event')}`
    return `${thread.name} at event ${count(time)}: ${state}\n${faults}`
  }

  private paint(context: CanvasRenderingContext2D, bottom: number): void {
    const { history, canvas } = this
    if (history === undefined) return
    const key = [canvas.width, colour('ink'), this.roster.highlighted].join()
    if (this.drawn?.key === key)
      context.drawImage(this.drawn.image, 0, 0, canvas.width / devicePixelRatio, canvas.height / devicePixelRatio)
    else {
      this.paintLanes(context, history)
      this.paintAxis(context, history, bottom)
      const image = new OffscreenCanvas(canvas.width, canvas.height)
      image.getContext('2d')?.drawImage(canvas, 0, 0)
      this.drawn = { key, image }
    }
    context.fillStyle = colour('accent')
    context.fillRect(GUTTER + this.time * this.scale - 0.75, 0, 1.5, bottom)
  }

  private paintLanes(context: CanvasRenderingContext2D, history: History): void {
    const { roster, laneHeight, scale } = this
    const { threads, events, stride, switchTimes, switchThreads } = history
    const band = Math.round(laneHeight * RUNNING_SHARE)
    const bandTop = (lane: number): number => (lane + 1) * laneHeight - band - 2
    const span = (from: number, to: number, top: number, height: number): void => {
      const length = (Math.min(to, events) - from) * scale
      context.fillRect(GUTTER + from * scale, top, Math.max(length, 1 / devicePixelRatio), height)
    }
    const mostFaults = threads.reduce((most, { faults }) => faults.reduce((a, b) => Math.max(a, b), most), 1)
    context.font = TEXT_FONT
    threads.forEach(({ id, name, born, ended, faults }, lane) => {
      context.globalAlpha = roster.opacityOf(id)
      context.fillStyle = colour('rule')
      span(born, ended, bandTop(lane), band)
      context.fillStyle = colour('ink')
      context.fillText(shortened(context, name), 0, bandTop(lane) + band / 2 - (laneHeight < 20 ? 2 : 0))
      faults.forEach((taken, index) => {
        const height = Math.ceil((taken / mostFaults) * (laneHeight - band - 4))
        span(index * stride, (index + 1) * stride, bandTop(lane) - height, height)
      })
    })
    context.fillStyle = colour('problem')
    this.moments.forEach(({ time, threads }, index) => {
      for (const { id } of threads.filter(({ waitsFor, blockers }) => blockers.length > 0 && lockOf(waitsFor))) {
        context.globalAlpha = roster.opacityOf(id)
        span(time, history.times[index + 1] ?? events, bandTop(roster.placeOf(id)) + Math.floor(band / 2) - 1, 2)
      }
    })
    // A program can switch thousands of times within one pixel.
    const paintedUntil = new Map<number, number>()
    switchThreads.forEach((thread, index) => {
      const end = switchTimes[index + 1] ?? events
      if (end <= (paintedUntil.get(thread) ?? -1)) return
      paintedUntil.set(thread, switchTimes[index] + 0.5 / devicePixelRatio / scale)
      context.globalAlpha = roster.opacityOf(thread)
      context.fillStyle = colour(roster.colourOf(thread))
      span(switchTimes[index], end, bandTop(roster.placeOf(thread)), band)
    })
    context.globalAlpha = 1
  }

  private paintAxis(context: CanvasRenderingContext2D, { events }: History, top: number): void {
    const least = Math.max(1, 90 / this.scale)
    const power = 10 ** Math.floor(Math.log10(least))
    const step = power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10)
    context.fillStyle = colour('muted')
    context.textAlign = 'center'
    for (let time = 0; time < events - step / 3; time += step) {
      context.fillRect(GUTTER + time * this.scale, top, 1, 3)
      context.fillText(count(time), GUTTER + time * this.scale, top + 11)
    }
  }
}

function shortened(context: CanvasRenderingContext2D, name: string): string {
  let text = name
  while (context.measureText(text).width > GUTTER - 8) text = `…${text.slice(2)}`
  return text
}
