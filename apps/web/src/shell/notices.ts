import { element, find } from '../ui/dom.ts'
import { messageOf } from '../ui/format.ts'

const MOST_NOTICES = 4
const list = find(document, '#notices')

/** Shows a message above the view until it is dismissed. The same message is shown once. */
export function notify(text: string, kind: 'note' | 'problem' = 'note'): void {
  if ([...list.children].some((shown) => shown.textContent === text)) return
  const dismiss = element('button', { type: 'button', ariaLabel: 'Dismiss', onclick: () => notice.remove() })
  dismiss.dataset.icon = 'close'
  const role = kind === 'problem' ? 'alert' : 'status'
  const notice = element('div', { className: `notice ${kind}`, role }, element('p', {}, text), dismiss)
  list.append(notice)
  if (list.children.length > MOST_NOTICES) list.firstElementChild?.remove()
  notice.scrollIntoView({ block: 'nearest' })
}

export function report(error: unknown): void {
  notify(messageOf(error), 'problem')
}

export function clearNotices(): void {
  list.replaceChildren()
}
