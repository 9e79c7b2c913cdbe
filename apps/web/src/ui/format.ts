const UNITS = ['B', 'KiB', 'MiB', 'GiB']
const WHOLE = new Intl.NumberFormat('en-US')
const ROUNDED = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 })

export function count(value: number): string {
  return WHOLE.format(value)
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`
}

export function bytes(value: number): string {
  let unit = 0
  while (value >= 1024 ** (unit + 1) && unit < UNITS.length - 1) unit++
  const scaled = value / 1024 ** unit
  return `${scaled < 1000 ? ROUNDED.format(scaled) : count(Math.floor(scaled))} ${UNITS[unit]}`
}

export function percent(ratio: number, digits = 1): string {
  return `${(100 * ratio).toFixed(digits)}%`
}

export function hex(address: number, digits = 0): string {
  return `0x${address.toString(16).padStart(digits, '0')}`
}

export function byteInHex(byte: number): string {
  return byte.toString(16).padStart(2, '0')
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
