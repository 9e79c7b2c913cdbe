import { evictionPolicies } from '@mem/pager'
import { opt } from './opt.ts'

/** Every policy that can be simulated, by name: the pager's, and `opt`. */
export const pagePolicies = { ...evictionPolicies, opt } as const
