import { EXAMPLES } from '../machine/examples.ts'
import { type Choice, setChoices } from '../ui/dom.ts'
import type { Source } from '../worker/sources.ts'
import type { Engine } from './engine.ts'
import { notify, report } from './notices.ts'

const BUNDLED = import.meta.glob<string>('../../../../packages/harness/traces/*.gz', {
  query: '?url',
  import: 'default',
  eager: true,
})

/** The order in which the command takes them. */
const FIRST = ['sqlite', 'jq', 'python', 'cc1', 'sort']

/** The traces and programs that the page knows: the bundled ones, and those that were opened. */
export class Library {
  private readonly sources: Source[] = Object.entries(BUNDLED)
    .map(([path, url]): Source => {
      const [id, format] = path.slice(path.lastIndexOf('/') + 1).split('.')
      const kind = format === 'rep' ? 'allocations' : 'pages'
      return { id, name: id, kind, bundled: true, content: absolute(url) }
    })
    .sort((first, second) => rank(first) - rank(second))
    .concat(
      [...EXAMPLES].map(([id, { url }]) => ({ id, name: id, kind: 'program', bundled: true, content: absolute(url) })),
    )

  private readonly listeners: (() => void)[] = []

  constructor(private readonly engine: Engine) {}

  get(id: string | null): Source | undefined {
    return this.sources.find((source) => source.id === id)
  }

  list(kind: Source['kind'], bundled: boolean): Source[] {
    return this.sources.filter((source) => source.kind === kind && source.bundled === bundled)
  }

  /** Calls `listener` now, and whenever a file is added. */
  watch(listener: () => void): void {
    this.listeners.push(listener)
    listener()
  }

  /** Keeps a list filled with the traces of one kind. */
  offer(select: HTMLSelectElement, kind: Source['kind'], more: Record<string, Choice[]> = {}): void {
    const choices = (bundled: boolean): Choice[] => this.list(kind, bundled).map(({ id, name }) => [id, name])
    this.watch(() => setChoices(select, { Examples: choices(true), Yours: choices(false), ...more }))
  }

  /** Adds a file. One that cannot be read is not added, and the reader's message is shown. */
  async add(name: string, content: Blob | string, options?: Source['options']): Promise<Source | undefined> {
    try {
      const { kind, warnings } = await this.engine.api.examine({ name, content, options })
      if (warnings.length > 0) notify(warnings.join('\n'))
      const source = {
        id: `file-${this.sources.filter(({ bundled }) => !bundled).length + 1}`,
        name,
        kind,
        content,
        options,
      }
      this.sources.push({ ...source, bundled: false })
      for (const listener of this.listeners) listener()
      return this.sources.at(-1)
    } catch (error) {
      report(error)
      return undefined
    }
  }

  /** Adds the files that were named to `mem view`, and gives those that could be read. A static site has none. */
  async addServed(): Promise<Source[]> {
    const listed: { name: string; url: string; options?: Source['options'] }[] = await fetch('traces.json')
      .then((response) => response.json())
      .catch(() => [])
    const added = []
    for (const { name, url, options } of listed) added.push(await this.add(name, absolute(url), options))
    return added.filter((source) => source !== undefined)
  }
}

function rank({ id }: Source): number {
  return FIRST.includes(id) ? FIRST.indexOf(id) : FIRST.length
}

/** A worker would resolve a relative address against its own. */
function absolute(url: string): string {
  return new URL(url, document.baseURI).href
}
