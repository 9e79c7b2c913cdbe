/** Light and dark. The style sheet owns every colour; canvases and plots ask for them here. */
import inter from '@fontsource-variable/inter/files/inter-latin-wght-normal.woff2?url'
import mono from '@fontsource-variable/jetbrains-mono/files/jetbrains-mono-latin-wght-normal.woff2?url'

export const TEXT_FONT = '11px Inter, system-ui, sans-serif'
export const CODE_FONT = '11px "JetBrains Mono", ui-monospace, monospace'

/** How many colours there are for threads and for policies. Further ones repeat them. */
export const SERIES_COLOURS = 8

const STORAGE_KEY = 'mem-view-theme'
const prefersDark = matchMedia('(prefers-color-scheme: dark)')
const listeners: (() => void)[] = []
const colours = new Map<string, string>()

export async function startTheme(): Promise<void> {
  document.documentElement.dataset.theme = withStorage((storage) => storage.getItem(STORAGE_KEY)) ?? ''
  prefersDark.addEventListener('change', changed)
  // A canvas does not redraw when a font arrives, so the page waits for them.
  const fonts = Object.entries({ Inter: inter, 'JetBrains Mono': mono }).map(([family, url]) => {
    const font = new FontFace(family, `url("${url}")`, { weight: '100 800' })
    document.fonts.add(font)
    return font.load()
  })
  await Promise.allSettled(fonts)
}

export function toggleTheme(): void {
  const { dataset } = document.documentElement
  const theme = (dataset.theme ? dataset.theme === 'dark' : prefersDark.matches) ? 'light' : 'dark'
  dataset.theme = theme
  withStorage((storage) => storage.setItem(STORAGE_KEY, theme))
  changed()
}

export function onThemeChange(listener: () => void): void {
  listeners.push(listener)
}

/** The value of `--name` in the present theme, as `rgb(…)`. */
export function colour(name: string): string {
  let value = colours.get(name)
  if (value === undefined) {
    const probe = document.body.appendChild(document.createElement('i'))
    probe.style.color = `var(--${name})`
    value = getComputedStyle(probe).color
    probe.remove()
    colours.set(name, value)
  }
  return value
}

export function channels(name: string): number[] {
  return (colour(name).match(/\d+/g) ?? []).slice(0, 3).map(Number)
}

export function seriesColour(index: number): string {
  return `series-${index % SERIES_COLOURS}`
}

function changed(): void {
  colours.clear()
  for (const listener of listeners) listener()
}

/** A browser may forbid storage, and the theme then lasts for one visit. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage)
  } catch {
    return undefined
  }
}
