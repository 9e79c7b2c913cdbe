import { HeapView } from './heap/view.ts'
import { MachineView } from './machine/view.ts'
import { PoliciesView } from './policies/view.ts'
import { startEngine } from './shell/engine.ts'
import { Library } from './shell/library.ts'
import { report } from './shell/notices.ts'
import { Shell } from './shell/shell.ts'
import { startTheme } from './ui/theme.ts'

addEventListener('unhandledrejection', ({ reason }) => report(reason))

const engine = startEngine()
const library = new Library(engine)
const [catalogue, served] = await Promise.all([engine.api.catalogue(), library.addServed(), startTheme()])
new Shell({ heap: HeapView, machine: MachineView, policies: PoliciesView }, catalogue, library).follow(served[0])
