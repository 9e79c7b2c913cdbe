import { choose, find, fromTemplate, onClick, setChoices } from './dom.ts'
import { clamp } from './numbers.ts'

/** At normal speed, anything plays in this long, unless that would be slower than `SLOWEST` steps a second. */
const SECONDS = 30
const SLOWEST = 2
const SPEEDS = [0.001, 0.01, 0.1, 0.5, 1, 2, 5]
/** A tab that was hidden goes on from where it was. */
const LONGEST_TICK_MS = 250

/** Play, pause, step and scrub, over the positions from 0 to `length`. */
export class Transport {
  position = 0
  playing = false
  private length = 0
  /** Playing waits here for the rest to be recorded. */
  private available = 0
  private animation = 0
  private readonly slider: HTMLInputElement
  private readonly speed: HTMLSelectElement

  constructor(
    private readonly root: HTMLElement,
    private readonly label: (position: number) => string,
    private readonly onChange: () => void,
  ) {
    root.append(fromTemplate('transport'))
    this.slider = find(root, '[name=position]')
    this.speed = find(root, '[name=speed]')
    setChoices(this.speed, { '': SPEEDS.map((speed) => [String(speed), `${speed}×`]) })
    choose(this.speed, '1')
    this.slider.addEventListener('input', () => this.seek(this.slider.valueAsNumber))
    onClick(root, '[name=first]', () => this.seek(0))
    onClick(root, '[name=back]', () => this.seek(this.position - 1))
    onClick(root, '[name=forward]', () => this.seek(this.position + 1))
    onClick(root, '[name=play]', () => this.toggle())
  }

  setLength(length: number, available = length): void {
    this.length = length
    this.available = available
    this.position = Math.min(this.position, length)
    this.render()
  }

  /** Starts over with something whose length is not known yet: paused at `position`, or playing if there is none. */
  cue(position: number | undefined): void {
    this.halt()
    this.length = this.available = 0
    this.position = position ?? 0
    if (position === undefined) this.play()
    this.render()
  }

  /** Moves, and pauses there. */
  seek(position: number): void {
    this.halt()
    this.position = clamp(Math.round(position), 0, this.length)
    this.changed()
  }

  pause(): void {
    this.halt()
    this.changed()
  }

  /** Returns whether the key was one of its own. */
  press({ key, shiftKey }: KeyboardEvent): boolean {
    const stride = shiftKey ? Math.ceil(this.length / 100) : 1
    const moves: Record<string, number> = { ArrowLeft: -stride, ArrowRight: stride, Home: -Infinity, End: Infinity }
    if (key === ' ') this.toggle()
    else if (key in moves) this.seek(this.position + moves[key])
    else return false
    return true
  }

  private toggle(): void {
    if (this.playing) this.halt()
    else {
      if (this.position === this.length) this.position = 0
      this.play()
    }
    this.changed()
  }

  private play(): void {
    this.playing = true
    let exact = this.position
    let last = performance.now()
    const tick = (now: number): void => {
      this.animation = requestAnimationFrame(tick)
      const seconds = clamp(now - last, 0, LONGEST_TICK_MS) / 1000
      last = now
      const rate = Math.max(SLOWEST, this.length / SECONDS) * Number(this.speed.value)
      exact = Math.max(this.position, Math.min(exact + seconds * rate, this.available))
      if (Math.floor(exact) === this.position) return
      this.position = Math.floor(exact)
      if (this.position === this.length) this.halt()
      this.changed()
    }
    this.animation = requestAnimationFrame(tick)
  }

  private halt(): void {
    this.playing = false
    cancelAnimationFrame(this.animation)
  }

  private changed(): void {
    this.render()
    this.onChange()
  }

  private render(): void {
    const { slider, length, position } = this
    const label = length === 0 ? '' : this.label(position)
    Object.assign(slider, { max: length, value: position, disabled: length === 0, ariaValueText: label })
    slider.style.setProperty('--played', `${(100 * Math.min(position, length)) / (length || 1)}%`)
    slider.style.setProperty('--available', `${(100 * this.available) / (length || 1)}%`)
    const output = find(this.root, 'output')
    output.textContent = label
    // As wide as it will ever be, so that the slider does not move under the pointer.
    output.style.width = length === 0 ? '' : `${this.label(length).length}ch`
    const button = find(this.root, '[name=play]')
    button.dataset.icon = this.playing ? 'pause' : 'play'
    button.ariaLabel = this.playing ? 'Pause' : 'Play'
  }
}
