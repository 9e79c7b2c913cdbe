/** The end of a help page: command lines, each with what it does. */
export function examples(...lines: [command: string, effect: string][]): string {
  const width = Math.max(...lines.map(([command]) => command.length))
  return ['\nExamples:', ...lines.map(([command, effect]) => `  ${command.padEnd(width)}  # ${effect}`)].join('\n')
}

export function namesIn(table: object): string {
  return Object.keys(table).join(', ')
}
