import { find } from './dom.ts'
import { onThemeChange } from './theme.ts'

export type Paint = (context: CanvasRenderingContext2D, width: number, height: number) => void

/** A canvas that is drawn in CSS pixels at the screen's density, and again when its size or the theme changes. */
export class Surface {
  /** Without `heightNeeded`, the style sheet sets the height. */
  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly paint: Paint,
    private readonly heightNeeded?: () => number,
  ) {
    // On the next frame, since drawing may resize the canvas.
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(canvas)
    onThemeChange(() => this.draw())
  }

  draw(): void {
    const { canvas } = this
    if (this.heightNeeded) canvas.style.height = `${this.heightNeeded()}px`
    const { clientWidth: width, clientHeight: height } = canvas
    const context = canvas.getContext('2d')
    if (context === null || width === 0) return
    canvas.width = Math.round(width * devicePixelRatio)
    canvas.height = Math.round(height * devicePixelRatio)
    context.scale(devicePixelRatio, devicePixelRatio)
    context.textBaseline = 'middle'
    this.paint(context, width, height)
  }

  /** Shows what `describe` says of the point under the pointer. */
  explain(describe: (x: number, y: number) => string | undefined): void {
    const tooltip = find(document, '#tooltip')
    this.canvas.addEventListener('pointermove', ({ offsetX, offsetY, clientX, clientY, buttons }) => {
      const text = buttons === 0 ? describe(offsetX, offsetY) : undefined
      tooltip.hidden = text === undefined
      tooltip.textContent = text ?? ''
      tooltip.style.left = `${Math.min(clientX + 12, document.body.clientWidth - tooltip.offsetWidth - 8)}px`
      tooltip.style.top = `${clientY + 18}px`
    })
    this.canvas.addEventListener('pointerleave', () => {
      tooltip.hidden = true
    })
  }
}

/** Calls `follow` with the pointer's place in `target`, from a press until its release. */
export function onDrag(target: HTMLElement, follow: (x: number, y: number, pressed: boolean) => void): void {
  target.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return
    target.setPointerCapture(event.pointerId)
    follow(event.offsetX, event.offsetY, true)
  })
  target.addEventListener('pointermove', (event) => {
    if (target.hasPointerCapture(event.pointerId)) follow(event.offsetX, event.offsetY, false)
  })
}
