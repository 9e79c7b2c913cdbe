/** Small helpers for the DOM. Text only ever enters the page as text nodes, never as markup. */

type Child = Node | string

export function find<T extends Element = HTMLElement>(root: ParentNode, selector: string): T {
  const found = root.querySelector<T>(selector)
  if (found === null) throw new Error(`the page has no ${selector}`)
  return found
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties)
  created.append(...children)
  return created
}

export function fromTemplate(id: string): DocumentFragment {
  return document.importNode(find<HTMLTemplateElement>(document, `template#${id}`).content, true)
}

export function onClick(root: ParentNode, selector: string, action: () => void): void {
  find(root, selector).addEventListener('click', action)
}

/** A sample of a colour of the theme, for a legend. */
export function swatch(colour: string, className = ''): HTMLElement {
  const sample = element('i', { className })
  sample.style.setProperty('--colour', `var(--${colour})`)
  return sample
}

export type Choice = [value: string, label: string]

/** Fills a list with named groups, and keeps its value where it can. */
export function setChoices(select: HTMLSelectElement, groups: Record<string, Choice[]>): void {
  const chosen = select.value
  select.replaceChildren()
  for (const [label, choices] of Object.entries(groups)) {
    const options = choices.map(([value, text]) => element('option', { value }, text))
    if (label === '') select.append(...options)
    else if (options.length > 0) select.append(element('optgroup', { label }, ...options))
  }
  choose(select, chosen)
}

/** Selects the first of `values` that the list has, or else its first choice. */
export function choose(select: HTMLSelectElement, ...values: (string | null | undefined)[]): void {
  const offered = [...select.options].map((option) => option.value)
  select.value = values.find((value) => offered.includes(value as string)) ?? offered[0]
}

export interface Figure {
  name: string
  label: string
  value: number
  text: string
  hint?: string
}

/** Shows figures rounded, with their exact values in `<data>` and in the tooltip. */
export function showFigures(list: HTMLElement, figures: Figure[]): void {
  list.replaceChildren(
    ...figures.map(({ name, label, value, text, hint = '' }) => {
      const data = element('data', { value: String(value) }, text)
      data.dataset.figure = name
      return element('div', { title: hint }, element('dt', {}, label), element('dd', {}, data))
    }),
  )
}
