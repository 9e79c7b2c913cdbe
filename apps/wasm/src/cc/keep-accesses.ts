/**
 * The default optimisation. At `-O0` every local variable is an access through the page table; at `-O1` a racy loop
 * becomes one addition, and a stray read whose value is not used disappears. So we take LLVM's code before it is
 * optimised, and mark as volatile every access but those to the function's own variables. Locals then go to registers,
 * and each access to a global or through a pointer is made as it is written.
 */

const NAME = String.raw`%[\w.$-]+`
const LOCAL = new RegExp(`^  (${NAME}) = alloca `)
/** The first name among the operands that is not a type's is the address that another is derived from. */
const DERIVED = new RegExp(String.raw`^  (${NAME}) = (?:getelementptr|bitcast) .*?(?:ptr|\*) ([%@][\w.$-]+|null)`)
const ACCESS = new RegExp(`^(  (?:${NAME} = load|store)) (?!volatile|atomic)(.*, align .*)`)
const ADDRESS = new RegExp(`(${NAME}), align `)
const BULK_WRITE = new RegExp(String.raw`^  call void @llvm\.mem(?:set|cpy|move)\.[^(]*\([^,]*?(${NAME})?, `)

/** Takes and gives the text of an LLVM module. A line that it does not know is left as it is. */
export function keepAccesses(code: string): string {
  const locals = new Set<string | undefined>()
  return code.replace(/^(?:define| ) .*/gm, (line) => {
    if (line.startsWith('define')) locals.clear()
    const derived = DERIVED.exec(line)
    const local = derived && locals.has(derived[2]) ? derived : LOCAL.exec(line)
    if (local) locals.add(local[1])

    const access = ACCESS.exec(line)
    if (access && !locals.has(ADDRESS.exec(line)?.[1])) return `${access[1]} volatile ${access[2]}`
    const bulk = BULK_WRITE.exec(line)
    return bulk && !locals.has(bulk[1]) ? line.replace('i1 false)', 'i1 true)') : line
  })
}
