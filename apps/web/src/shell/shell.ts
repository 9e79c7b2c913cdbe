/** What is around the views: their tabs, the address bar, files that are opened, and keys. */
import { find, onClick } from '../ui/dom.ts'
import { toggleTheme } from '../ui/theme.ts'
import type { Catalogue } from '../worker/main.ts'
import type { Source } from '../worker/sources.ts'
import { acceptFiles } from './files.ts'
import { onKey } from './keys.ts'
import type { Library } from './library.ts'
import { clearNotices, notify } from './notices.ts'
import type { View, ViewContext } from './view.ts'

export type ViewClass = new (root: HTMLElement, context: ViewContext) => View

/** Browsers limit how often the address may change. */
const ADDRESS_DELAY_MS = 200
const COPIED_MS = 1500

export class Shell {
  /** Each is made when it is first shown. */
  private readonly views = new Map<string, View>()
  private current = ''
  /** The address's `#` part, as it was last read or written here. */
  private hash = ''
  private addressTimer?: number

  constructor(
    private readonly classes: Record<string, ViewClass>,
    private readonly catalogue: Catalogue,
    private readonly library: Library,
  ) {
    const help = (): void => find<HTMLDialogElement>(document, '#keys').showModal()
    const shortcuts = new Map([
      ['t', toggleTheme],
      ['o', () => find(document, '#open').click()],
      ['?', help],
    ])
    Object.keys(classes).forEach((name, index) => {
      onClick(document, `[data-view=${name}]`, () => this.visit(name))
      shortcuts.set(String(index + 1), () => this.visit(name))
    })
    onClick(document, '#theme', toggleTheme)
    onClick(document, '#help', help)
    onClick(document, '#copy', () => this.copyLink())
    onKey((event) => {
      const shortcut = shortcuts.get(event.key.toLowerCase())
      shortcut?.()
      return shortcut !== undefined || (this.view.press?.(event) ?? false)
    })
    acceptFiles((files) => this.open(files))
    addEventListener('hashchange', () => this.follow())
  }

  /** Shows what the address asks for, or else `first`, or else an example. */
  follow(first?: Source): void {
    this.hash = location.hash
    const link = new URLSearchParams(this.hash.slice(1))
    if (first !== undefined && link.size === 0) {
      this.present(first)
      return
    }
    const name = link.get('view') ?? ''
    this.activate(Object.hasOwn(this.classes, name) ? name : Object.keys(this.classes)[0])
    this.view.restore(link)
  }

  private get view(): View {
    return this.views.get(this.current) as View
  }

  private visit(name: string): void {
    if (this.activate(name)) this.view.restore(new URLSearchParams())
  }

  /** Returns whether the view is new. */
  private activate(name: string): boolean {
    if (name !== this.current) this.views.get(this.current)?.pause?.()
    this.current = name
    for (const other of Object.keys(this.classes)) {
      find(document, `#${other}`).hidden = other !== name
      find(document, `[data-view=${other}]`).ariaCurrent = other === name ? 'page' : null
    }
    this.updateAddress()
    if (this.views.has(name)) return false
    const context = { catalogue: this.catalogue, library: this.library, changed: () => this.updateAddress() }
    this.views.set(name, new this.classes[name](find(document, `#${name}`), context))
    return true
  }

  private async open(files: File[]): Promise<void> {
    clearNotices()
    let first: Source | undefined
    for (const file of files) {
      const source = await this.library.add(file.name, file)
      first ??= source
    }
    if (first !== undefined) this.present(first)
  }

  private present(source: Source): void {
    if (source.kind === 'pages') this.activate('policies')
    else this.activate(this.current === 'machine' || source.kind === 'program' ? 'machine' : 'heap')
    this.view.show(source)
  }

  private link(): string {
    const fields = Object.entries({ view: this.current, ...this.view.link() })
    const given = fields.flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]))
    return `#${new URLSearchParams(given)}`.replaceAll('%2C', ',')
  }

  private updateAddress(): void {
    this.addressTimer ??= window.setTimeout(() => {
      this.addressTimer = undefined
      // A new link is in the address some time before its `hashchange` comes, and must still be there then.
      if (location.hash !== this.hash) return
      const link = this.link()
      if (link !== this.hash) history.replaceState(null, '', link)
      this.hash = location.hash
    }, ADDRESS_DELAY_MS)
  }

  private async copyLink(): Promise<void> {
    // A view that is playing has no place to link to.
    this.view.pause?.()
    if (this.view.source?.bundled === false) notify('A link does not carry your file. It restores bundled ones only.')
    const { href } = new URL(this.link(), location.href)
    const button = find(document, '#copy')
    try {
      await navigator.clipboard.writeText(href)
      button.textContent = 'Copied'
      setTimeout(() => button.replaceChildren('Copy link'), COPIED_MS)
    } catch {
      notify(`The link to this view: ${href}`)
    }
  }
}
