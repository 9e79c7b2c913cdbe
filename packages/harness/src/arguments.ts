/** Checks on what callers pass to the readers and to replay. */

/** Refuses an option that `types` does not name, or one of another type. */
export function checkOptions(
  options: object,
  types: Record<string, 'string' | 'number' | 'boolean' | 'function'>,
): void {
  if (typeof options !== 'object' || options === null) throw new TypeError('options must be an object')
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(types, name)) throw new TypeError(`${name} is no option: use ${Object.keys(types).join(', ')}`)
    if (value !== undefined && typeof value !== types[name]) throw new TypeError(`${name} must be a ${types[name]}`)
  }
}

export function checkWhole(name: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= least && value <= most) return
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`
  throw new RangeError(`${name} must be a whole number ${range}, not ${String(value)}`)
}
