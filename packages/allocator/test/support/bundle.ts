import { bundle } from '../../../../tools/bundle.ts'

export const bundled = () => bundle(new URL('../../src/index.ts', import.meta.url))
