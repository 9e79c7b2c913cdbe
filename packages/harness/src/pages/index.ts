export { type OfflinePolicy, opt } from './opt.ts'
export { pagePolicies } from './policies.ts'
export {
  createPageSimulator,
  type PageCounts,
  type PagePolicy,
  type PageReferences,
  type PageSimulator,
  type PageStep,
} from './simulator.ts'
