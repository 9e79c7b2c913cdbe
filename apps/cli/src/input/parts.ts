/** Finds the parts that options name: one of ours by its name, or a user's own by the path of its module. */
import { statSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { type Part, partsOf } from '@mem/harness'
import { describeFailure, UsageError } from '../errors.ts'
import { keyIn } from './names.ts'

type Kind = Part['kind']
type ValueOf<K extends Kind> = { [P in Part as P['kind']]: P['value'] }[K]

export const PART_NOUNS: Record<Kind, string> = {
  scheme: 'heap scheme',
  eviction: 'eviction policy',
  store: 'swap store',
  scheduling: 'scheduling policy',
}

/** In a list, this stands for all of ours. */
export const ALL = 'all'

export interface Choice<Value> {
  name: string
  value: Value
  /** The name or the path that chose it, and which of that module's parts of its kind it is. */
  source: string
  index: number
}

const PATH = /[/\\]|\.[cm]?[jt]s$/

/** Every part that the module at `path` exports: at least one. */
export async function loadParts(path: string): Promise<Part[]> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) throw new UsageError(`${path}: no such file`)
  let parts: Part[]
  try {
    parts = partsOf(await import(pathToFileURL(path).href))
  } catch (error) {
    throw new UsageError(`${path}: cannot be loaded: ${describeFailure(error)}`)
  }
  if (parts.length > 0) return parts
  throw new UsageError(`${path}: exports no part. Export one of these: ${Object.values(PART_NOUNS).join(', ')}`)
}

/** The parts that `sources` name, in their order. A module gives all that it exports of this kind. */
export async function chooseParts<K extends Kind, Ours>(
  kind: K,
  ours: Record<string, Ours>,
  sources: string[],
): Promise<Choice<Ours | ValueOf<K>>[]> {
  const choices: Choice<Ours | ValueOf<K>>[] = []
  for (const source of sources.flatMap((text) => (text === ALL ? Object.keys(ours) : text))) {
    if (!PATH.test(source)) {
      const name = keyIn(ours, source, PART_NOUNS[kind], ', or give the path of a module, such as ./mine.mjs')
      choices.push({ name, value: ours[name], source: name, index: 0 })
      continue
    }
    const parts = await loadParts(source)
    const wanted = parts.filter((part) => part.kind === kind)
    if (wanted.length === 0) {
      throw new UsageError(
        `${source}: exports no ${PART_NOUNS[kind]}, but the ${PART_NOUNS[parts[0].kind]} ${parts[0].name}`,
      )
    }
    choices.push(...wanted.map(({ name, value }, index) => ({ name, value: value as ValueOf<K>, source, index })))
  }
  return choices
}

/** The part of an option that takes one. Of a module's parts it is the first, which is the default export. */
export async function choosePart<K extends Kind, Ours>(
  kind: K,
  ours: Record<string, Ours>,
  source: string | undefined,
): Promise<Ours | ValueOf<K> | undefined> {
  if (source === undefined) return undefined
  if (source === ALL || (source.includes(',') && !PATH.test(source))) {
    throw new UsageError(`a machine has one ${PART_NOUNS[kind]}: mem compare and mem pages take several`)
  }
  return (await chooseParts(kind, ours, [source]))[0].value
}
