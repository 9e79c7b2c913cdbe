/** One block, taken apart: its parts to scale, and its header bit by bit. */
import type { HeaderField } from '@mem/allocator'
import { element } from '../ui/dom.ts'
import { byteInHex, count, hex, plural } from '../ui/format.ts'
import type { Inspection, Pick } from '../worker/heap/picture.ts'

const SHORT_HEADER = 4

export function inspectorOf(inspection: Inspection | undefined, pick: Pick | undefined): Node[] {
  if (inspection === undefined) {
    const absent = typeof pick === 'string' ? `${pick} is not live at this op. ` : ''
    return [element('p', { className: 'footnote' }, `${absent}Click a block on the map to see its header.`)]
  }
  const { block, holding, header, fields } = inspection
  const title = holding ? `Block ${holding.name}` : block.free ? 'Free block' : 'Block'
  const origin = pick === undefined ? 'the latest call' : 'picked'
  const facts = `${plural(block.size, 'byte')} at ${hex(block.address)} · ${origin}`
  const heading = element('h2', {}, title, element('small', {}, facts))
  if (fields.length === 0) {
    const note = header.length === 0 ? 'No header: the scheme keeps its records outside these bytes.' : ''
    return [heading, anatomy(inspection), element('p', { className: 'footnote' }, note || bytesOf(header))]
  }
  const className = header.length <= SHORT_HEADER ? 'fields short' : 'fields'
  const list = element('dl', { className }, ...fields.map((field) => fieldOf(field, header)))
  // Its bits are written from the highest down, so a header that is one number reads as that number.
  if (header.length <= SHORT_HEADER) {
    list.replaceChildren(...[...list.children].reverse())
    list.append(
      element(
        'div',
        {},
        element('dt', {}, element('small', {}, 'in memory')),
        element('dd', {}, element('code', {}, bytesOf(header))),
      ),
    )
  }
  return [heading, anatomy(inspection), list]
}

function bytesOf(header: Uint8Array): string {
  return Array.from(header, byteInHex).join(' ')
}

function anatomy({ block, holding }: Inspection): HTMLElement {
  const { address, size, headerSize, pointer, usableSize, free } = block
  const requested = holding?.requested ?? usableSize
  const body: [string, number][] = free
    ? [['free', size - headerSize]]
    : [
        ['padding', pointer - address - headerSize],
        ['payload', requested],
        ['padding', address + size - pointer - requested],
      ]
  const parts = [['header', headerSize] as const, ...body].filter(([, length]) => length > 0)
  const spans = parts.map(([part, length]) => {
    const span = element('span', { className: part }, `${part} ${count(length)}`)
    span.style.flex = `${length} 1 0`
    span.style.setProperty('--colour', `var(--${part})`)
    return span
  })
  return element('div', { className: 'anatomy' }, ...spans)
}

/** The bits come from the header's bytes, and the value from the scheme. */
function fieldOf({ name, bit, bits, value, meaning }: HeaderField, header: Uint8Array): HTMLElement {
  const cells = Array.from({ length: bits }, (_, index) => {
    const at = bit + bits - 1 - index
    const set = (header[at >> 3] >> (at & 7)) & 1
    return element('span', { className: `${set ? 'set' : ''} ${at % 8 === 0 ? 'byte-end' : ''}` }, String(set))
  })
  const range = bits === 1 ? `bit ${bit}` : `bits ${bit + bits - 1}–${bit}`
  const shown = element('data', { value: String(value) }, element('b', {}, meaning ?? count(value)))
  const term = element('dt', {}, element('span', {}, name), shown, element('small', {}, range))
  return element('div', {}, term, element('dd', { className: 'bits' }, ...cells))
}
