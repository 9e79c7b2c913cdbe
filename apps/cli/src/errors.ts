export const EXIT_CHECK_FAILED = 1
export const EXIT_BAD_USAGE = 2
/** For any error of its own, `mem run` gives this, since lower statuses may be the program's. */
export const EXIT_CANNOT_RUN = 125

/** Arguments or input that the command cannot work with. It is printed with no stack. */
export class UsageError extends Error {
  override readonly name = 'UsageError'
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** The message, and the place in a user's own module that the error came through, if it did. */
export function describeFailure(error: unknown): string {
  const places = (error instanceof Error && error.stack?.match(/file:\/\/[^\s)]+|(?<=\()\/[^)]+(?=\)$)/gm)) || []
  const place = places.find((url) => !url.startsWith(import.meta.url))
  return place ? `${messageOf(error)} (at ${place.replace('file://', '')})` : messageOf(error)
}
