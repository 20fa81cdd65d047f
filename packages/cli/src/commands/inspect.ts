import type { InspectOptions } from '@polarstream/inspect'
import type { Command } from 'commander'

export function registerInspect(program: Command): void {
  program
    .command('inspect')
    .description('say what a data file or a folder holds, show its delay profile, and draft a campaign file for it')
    .argument('<file>', 'a recording, a path list, a logbook, or a folder of them')
    .option('--variable <name>', 'draft for this variable, not the likeliest one')
    .option('--raw <type>', 'read the file as raw interleaved I/Q of this type, such as cf32_le or ci16_le')
    .option('--sheet <name>', 'draft for this sheet of a workbook')
    .option('--out <file>', 'also write the draft here, such as campaign.yaml; never overwrites')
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
