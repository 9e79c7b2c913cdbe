import { fast } from './fast.ts'

export { fast }

/** Every general-purpose scheme, by name. */
export const schemes = { fast } as const
