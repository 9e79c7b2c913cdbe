import { AnyFrame } from './any.ts'
import { Front } from './front.ts'
import { OwnFrame } from './own.ts'

/** Every rule for which frame a page may use, by name. */
export const placements = { any: AnyFrame, own: OwnFrame, front: Front } as const
