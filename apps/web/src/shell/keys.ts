/** Calls `press` with each key that the control in focus has no use for. `press` returns whether it used the key. */
export function onKey(press: (event: KeyboardEvent) => boolean): void {
  addEventListener('keydown', (event) => {
    const { ctrlKey, metaKey, defaultPrevented } = event
    // AltGr, with which some keyboards type brackets, comes as Ctrl and Alt.
    const chord = (ctrlKey || metaKey || event.altKey) && !event.getModifierState('AltGraph')
    if (chord || defaultPrevented || document.querySelector('dialog[open]') || belongsToControl(event)) return
    if (press(event)) event.preventDefault()
  })
}

function belongsToControl({ target, key }: KeyboardEvent): boolean {
  if (!(target instanceof Element)) return false
  if (target.matches('select, input:not([type=range], [type=checkbox])')) return true
  return key === ' ' && target.matches('button, [type=checkbox]')
}
