import { proxy } from 'comlink'
import { coalesce, type Engine, startEngine } from '../shell/engine.ts'
import { report } from '../shell/notices.ts'
import { element, find, fromTemplate, onClick, setChoices, showFigures, swatch } from '../ui/dom.ts'
import { bytes, count, percent, plural } from '../ui/format.ts'
import { clamp, lastAtMost } from '../ui/numbers.ts'
import type { HeapProgress } from '../worker/heap/job.ts'
import type { Pick, Picture, PictureRequest } from '../worker/heap/picture.ts'
import type { Source } from '../worker/sources.ts'
import { ByteMap } from './byte-map.ts'
import { inspectorOf } from './inspector.ts'
import { PARTS, totalsOf } from './parts.ts'

export type Side = 'left' | 'right'

/** What a pane needs of the view that holds it. */
export interface PaneHost {
  request(): Omit<PictureRequest, 'window'>
  /** The two maps have one scale. */
  extent(): number
  pick(pick: Pick | undefined): void
  schemeChosen(pane: Pane): void
  progressed(): void
  /** A pane has a new picture, which is not drawn yet. */
  pictured(pane: Pane): void
  moved(): void
}

/** One scheme's side of the Heap view, with a worker of its own, so that a slow scheme does not hold up the other. */
export class Pane {
  readonly root: HTMLElement
  readonly scheme: HTMLSelectElement
  readonly map: ByteMap
  progress?: HeapProgress
  picture?: Picture
  private engine?: Engine
  private update?: () => Promise<void>

  constructor(
    readonly side: Side,
    schemes: string[],
    private readonly host: PaneHost,
  ) {
    const root = find(fromTemplate('pane'), '.pane')
    this.root = root
    root.classList.add(side)
    find(root, '.line').replaceWith(swatch(side, side === 'left' ? 'line' : 'line dashed'))
    this.scheme = find(root, '[name=scheme]')
    setChoices(this.scheme, { '': schemes.map((name) => [name, name]) })
    this.scheme.addEventListener('change', () => host.schemeChosen(this))
    this.map = new ByteMap(find(root, '.map'), {
      picked: (address) => this.pickAt(address),
      moved: () => {
        if (this.map.window !== undefined) this.refresh()
        host.moved()
      },
    })
    onClick(root, '[name=in]', () => this.map.zoomBy(1))
    onClick(root, '[name=out]', () => this.map.zoomBy(-1))
    onClick(root, '[name=block]', () => this.map.zoomToBlock())
    onClick(root, '[name=whole]', () => this.map.move(undefined))
  }

  /** Drops what it was doing, and records `source` with the scheme that is selected. */
  start(source: Source | undefined): void {
    this.engine?.stop()
    const engine = startEngine()
    this.engine = engine
    this.progress = this.picture = undefined
    this.root.ariaBusy = 'true'
    this.clear('Reading the trace…')
    this.update = coalesce(this.root, async () => {
      const request = { ...this.host.request(), window: this.map.window }
      this.show(await engine.api.heap.picture(request), request)
    })
    const onProgress = (progress: HeapProgress): void => {
      if (this.engine !== engine) return
      this.progress = progress
      this.host.progressed()
      if (this.picture?.op !== this.host.request().op) this.refresh()
    }
    engine.api.heap.record(source, this.scheme.value, proxy(onProgress)).catch((error) => {
      this.progress = undefined
      this.root.ariaBusy = 'false'
      this.clear('The trace could not be run.')
      report(error)
    })
  }

  refresh(): void {
    if (this.progress !== undefined) this.update?.()
  }

  redraw(): void {
    this.map.show(this.picture, this.host.extent())
  }

  /** Picks the block that is `offset` places from the inspected one. */
  pickNeighbour(offset: number): void {
    if (this.picture === undefined) return
    const { blocks, inspection } = this.picture
    const index = inspection ? lastAtMost(blocks.address, inspection.block.address) + offset : 0
    const address = blocks.address[clamp(index, 0, blocks.address.length - 1)]
    this.map.reveal(address)
    this.pickAt(address)
  }

  /** A live block is picked by its name, so that the other pane shows the same one. */
  private async pickAt(address: number | undefined): Promise<void> {
    if (this.picture === undefined) return
    const request = { ...this.host.request(), op: this.picture.op, pick: address }
    const picture = address === undefined ? undefined : await this.engine?.api.heap.picture(request)
    this.host.pick(picture?.inspection?.holding?.name ?? address)
  }

  private clear(status: string): void {
    for (const part of ['.figures', '.legend', '.inspector']) find(this.root, part).replaceChildren()
    find(this.root, '.call').textContent = status
    delete this.root.dataset.op
    this.redraw()
  }

  private show(picture: Picture, request: PictureRequest): void {
    const { root, progress } = this
    this.picture = picture
    root.dataset.op = String(picture.op)
    const behind = progress !== undefined && picture.op < Math.min(request.op, progress.ops)
    find(root, '.call').textContent = behind ? `Still running: at op ${count(picture.op)}…` : picture.latestCall
    this.showFigures(picture)
    const totals = totalsOf(picture.blocks, picture.reach)
    const entries = PARTS.map((part, index) =>
      element('li', {}, swatch(part), part, element('data', { value: String(totals[index]) }, bytes(totals[index]))),
    )
    find(root, '.legend').replaceChildren(...entries)
    find(root, '.inspector').replaceChildren(...inspectorOf(picture.inspection, request.pick))
    this.host.pictured(this)
  }

  private showFigures(picture: Picture): void {
    const { liveBlocks, peakLiveBytes, peakFootprint, failedAllocations } = picture
    const size = (name: 'liveBytes' | 'peakLiveBytes' | 'footprint' | 'peakFootprint', label: string) => {
      return { name, label, value: picture[name], text: bytes(picture[name]), hint: plural(picture[name], 'byte') }
    }
    const utilization = peakFootprint === 0 ? 0 : peakLiveBytes / peakFootprint
    const hint = 'Peak live bytes ÷ peak footprint'
    const failed = {
      name: 'failedAllocations',
      label: 'Failed',
      value: failedAllocations,
      text: count(failedAllocations),
    }
    showFigures(find(this.root, '.figures'), [
      { name: 'liveBlocks', label: 'Live blocks', value: liveBlocks, text: count(liveBlocks) },
      size('liveBytes', 'Live'),
      size('footprint', 'Footprint'),
      size('peakLiveBytes', 'Peak live'),
      size('peakFootprint', 'Peak footprint'),
      { name: 'utilization', label: 'Utilisation', value: utilization, text: percent(utilization), hint },
      ...(failedAllocations > 0 ? [{ ...failed, hint: 'Allocations that gave NULL' }] : []),
    ])
  }
}
