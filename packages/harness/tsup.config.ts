import { library } from '../../tools/tsup.ts'

// The shim gives the CJS build an `import.meta.url`, by which it finds the bundled traces.
export default { ...library('src/index.ts', 'src/node.ts'), shims: true }
