import type { Command } from 'commander'
import type { AgentOptions } from '../actions/agent.ts'
import { addBusOptions } from '../bus-options.ts'

export function registerAgent(program: Command): void {
  const command = program
    .command('agent')
    .description("publish a vehicle's files to Kafka, waiting out outages and going on where it stopped")
    .argument('<campaign>', 'the campaign file, or its folder')
    .option('--vehicle <id>', "only this vehicle's locations")
    .option('--watch', 'keep following the folder while the sounder writes to it')
    .option('--reduce', 'send sweeps in place of raw snapshots: fewer bytes, the same results')
    .option('--state <file>', 'where it notes what is acknowledged (default: under ~/.local/state/polarstream)')
    .addHelpText(
      'after',
      '\nExit code: 0 if all is acknowledged, 2 if a location could not be read or was refused, 1 on any other error.',
    )
  addBusOptions(command).action(async (campaign: string, options: AgentOptions) =>
    (await import('../actions/agent.ts')).runAgent(campaign, options),
  )
}
