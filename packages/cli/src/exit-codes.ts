/** The run did its work, but it left out a location or was not complete. */
export const EXIT_LEFT_OUT = 2

/** The end of a command's help. */
export function exitCodesHelp(meanings: Record<0 | 1 | typeof EXIT_LEFT_OUT, string>): string {
  return ['\nExit codes:', ...Object.entries(meanings).map(([code, meaning]) => `  ${code}  ${meaning}`)].join('\n')
}
