import type { InspectOptions } from '@polarstream/inspect'
import type { Command } from 'commander'

export function registerInspect(program: Command): void {
  program
    .command('inspect')
    .description(
      'Show the contents and the delay profile of a data file or a folder, and draft a campaign file for it.',
    )
    .argument('<file>', 'A recording, a path list, a logbook, or a folder of them.')
    .option('--variable <name>', 'Use this variable of the file. By default, inspect chooses the most likely one.')
    .option('--raw <type>', 'Read the file as raw interleaved I/Q of this type, such as cf32_le or ci16_le.')
    .option('--sheet <name>', 'Use this sheet of a workbook.')
    .option(
      '--out <file>',
      'Also write the draft to this file, such as campaign.yaml. An existing file is never overwritten.',
    )
    .action(async (file: string, options: InspectOptions) => {
      const { inspect } = await import('@polarstream/inspect')
      const { say } = await import('../terminal.ts')
      const { out } = options
      process.stdout.write(await inspect(file, options))
      if (out)
        say(
          `Wrote ${out}. Fill in its blanks and check its guesses, then run: polarstream analyze ${out} --out results`,
        )
    })
}
