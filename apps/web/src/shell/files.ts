import { find, onClick } from '../ui/dom.ts'

/** Calls `open` with the files that are dropped on the page, or chosen with its button. */
export function acceptFiles(open: (files: File[]) => void): void {
  const input = find<HTMLInputElement>(document, '#file')
  onClick(document, '#open', () => input.click())
  input.addEventListener('change', () => {
    open([...(input.files ?? [])])
    input.value = ''
  })

  const overlay = find(document, '#drop')
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return
    event.preventDefault()
    overlay.hidden = false
  })
  addEventListener('dragleave', ({ relatedTarget }) => {
    if (relatedTarget === null) overlay.hidden = true
  })
  addEventListener('drop', (event) => {
    overlay.hidden = true
    if (!event.dataTransfer?.files.length) return
    event.preventDefault()
    open([...event.dataTransfer.files])
  })
}
