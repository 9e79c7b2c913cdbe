/** Checks of an options object. `call` names the caller in the message. */
import { HeapError, show } from './errors.ts'

export function checkOption(call: string, condition: boolean, problem: string): asserts condition {
  if (!condition) throw new HeapError('INVALID_OPTIONS', `${call}: ${problem}`)
}

/** Refuses a misspelt option, which would otherwise be ignored in silence. */
export function checkOptionNames(call: string, options: object, known: string[]): void {
  const isObject = Object.prototype.toString.call(options) === '[object Object]'
  checkOption(call, isObject, `give an object of options: { ${known.join(', ')} }`)
  for (const [name, value] of Object.entries(options)) {
    checkOption(call, value === undefined || known.includes(name), `${name} is no option here: use ${known.join(', ')}`)
  }
}

export function checkRange(call: string, name: string, value: number, least: number, most: number): void {
  const valid = Number.isInteger(value) && value >= least && value <= most
  checkOption(call, valid, `${name} must be a whole number from ${least} to ${most}, not ${show(value)}`)
}
