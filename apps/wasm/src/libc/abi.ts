/**
 * A module that `mem cc` saved is a format. Its custom section `mem.abi` holds one byte: the version of what the
 * runtime in it expects of the `mem` imports. Adding an import needs no new version; changing one does, and the old
 * meaning must go on being served. test/fixtures has a saved module of each version.
 */
export const ABI_SECTION = 'mem.abi'
export const ABI_VERSION = 1

/** Why a module with these custom sections cannot be run, if it was built for a later version. */
export function abiProblem(customSections: ReadonlyMap<string, Uint8Array>): string | undefined {
  const version = customSections.get(ABI_SECTION)?.[0] ?? ABI_VERSION
  if (version <= ABI_VERSION) return undefined
  return `the module was built by a newer mem cc, in format ${version}, and this one runs format ${ABI_VERSION}: upgrade, or compile it again`
}
