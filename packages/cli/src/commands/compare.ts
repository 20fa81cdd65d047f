import { type Command, InvalidArgumentError } from 'commander'

function positiveNumber(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return Number(text)
  throw new InvalidArgumentError('It must be a number above 0, such as 33.3.')
}

export function registerCompare(program: Command): void {
  program
    .command('compare')
    .description('Compare two result folders, or compare one with the true paths.')
    .argument('<a>', 'A result folder that analyze or export wrote.')
    .argument('<b>', 'A second result folder, a CSV file of true paths, or a folder that simulate wrote.')
    .option(
      '--chip-ns <ns>',
      'Match two paths only if their delays differ by at most this much. The default is one chip of the sounder.',
      positiveNumber,
    )
    .option('--json', 'Print JSON instead of tables.')
    .action(async (a: string, b: string, { chipNs, json }: { chipNs?: number; json?: boolean }) => {
      const { compareResults, comparisonText, jsonText } = await import('@polarstream/results/compare')
      const comparison = await compareResults(a, b, chipNs)
      process.stdout.write(json ? jsonText(comparison) : comparisonText(comparison))
    })
}
