import type { Command } from 'commander'
import type { AgentOptions } from '../actions/agent.ts'
import { addBusOptions } from '../bus-options.ts'
import { exitCodesHelp } from '../exit-codes.ts'

export function registerAgent(program: Command): void {
  const command = program
    .command('agent')
    .description(
      "Send a vehicle's recordings to Kafka. After an outage or a restart, the agent continues where it stopped.",
    )
    .argument('<campaign>', 'The campaign file, or the folder that holds it.')
    .option('--vehicle <id>', 'Send only the locations of this vehicle.')
    .option('--watch', 'Keep running, and send new files as the sounder writes them.')
    .option(
      '--reduce',
      'Reduce the snapshots to sweeps before sending. This sends less data and gives the same results.',
    )
    .option(
      '--state <file>',
      'Record in this file what Kafka has received. By default it is under ~/.local/state/polarstream.',
    )
    .addHelpText(
      'after',
      exitCodesHelp({
        0: 'Kafka has received all the data.',
        1: 'An error stopped the agent.',
        2: 'A location could not be read, or was refused.',
      }),
    )
  addBusOptions(command).action(async (campaign: string, options: AgentOptions) =>
    (await import('../actions/agent.ts')).runAgent(campaign, options),
  )
}
