const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB']

export function count(value: number): string {
  return value.toLocaleString('en-US')
}

/** "1 thread", "4 threads". */
export function counted(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`
}

/** "896 B", "2.14 MiB", "8 MiB". */
export function bytes(value: number): string {
  const unit = Math.min(Math.floor(Math.log2(Math.max(value, 1)) / 10), UNITS.length - 1)
  const scaled = value / 1024 ** unit
  return `${Number.isInteger(scaled) || scaled >= 100 ? count(Math.round(scaled)) : scaled.toPrecision(3)} ${UNITS[unit]}`
}

export function percent(fraction: number, digits = 1): string {
  return `${(fraction * 100).toFixed(digits)}%`
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Math.ceil(ms)} ms` : `${(ms / 1000).toFixed(1)} s`
}

export function nanoseconds(value: number): string {
  return `${value.toLocaleString('en-US', { minimumFractionDigits: 1, maximumFractionDigits: 1 })} ns`
}
