import { library } from '../../tools/tsup.ts'

// The shim gives the CJS build an `import.meta.url`, by which it finds the C runtime.
export default { ...library('src/index.ts', 'src/browser.ts', 'src/cc.ts'), shims: true }
