import { type Command, InvalidArgumentError } from 'commander'

function positiveNumber(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text)
  throw new InvalidArgumentError('It must be a number above 0, such as 33.3.')
}

export function registerCompare(program: Command): void {
  program
    .command('compare')
    .description('show two result folders side by side, or score one against true paths')
    .argument('<a>', 'a folder that analyze or export wrote')
    .argument('<b>', 'another, or a CSV file of true paths, or the folder of simulate that holds one')
    .option(
      '--chip-ns <ns>',
      "how far apart in delay two paths may be and still pair (default: the sounder's chip)",
      positiveNumber,
    )
    .option('--json', 'print JSON in place of tables')
    .action(async (a: string, b: string, { chipNs, json }: { chipNs?: number; json?: boolean }) => {
      const { compareResults, comparisonText, jsonText } = await import('@polarstream/results/compare')
      const comparison = await compareResults(a, b, chipNs)
      process.stdout.write(json ? jsonText(comparison) : comparisonText(comparison))
    })
}
