import { blocks } from './blocks.ts'
import { compact } from './compact.ts'
import { contiguous } from './contiguous/index.ts'
import { paged } from './paged/index.ts'
import { posix } from './posix.ts'
import type { Preset } from './preset.ts'
import { standard } from './standard/index.ts'

export const presetTable = { standard, paged, contiguous, blocks, compact, posix } satisfies Record<string, Preset>

export type PresetName = keyof typeof presetTable

/**
 * Every preset, by name. `memory` is its default, in bytes.
 *
 * @example
 * for (const { name, summary } of Object.values(presets)) console.log(`${name}: ${summary}`)
 */
export const presets: Readonly<Record<PresetName, Pick<Preset, 'name' | 'summary' | 'memory'>>> = presetTable
