// The commands with which an operator looks after an installation on Kafka.
import type { Command } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { exitCodesHelp } from '../exit-codes.ts'
import { wholeNumber } from '../options.ts'

const JSON_OPTION = ['--json', 'Print JSON instead of tables.'] as const

export function registerList(program: Command): void {
  const command = program
    .command('list')
    .description('List the campaigns and analyses on Kafka, with their locations and sizes.')
    .option(...JSON_OPTION)
  addBusOptions(command).action(async (options) => (await import('../actions/list.ts')).list(options))
}

export function registerStatus(program: Command): void {
  const command = program
    .command('status')
    .description('Show the backlog of each stage, the last location of each van, and what needs attention.')
    .option(...JSON_OPTION)
    .option(
      '--wait <seconds>',
      'Report a stage as stalled if it has a backlog and makes no progress for this long.',
      wholeNumber(1),
      15,
    )
    .option('--check', 'Exit with code 2 if anything needs attention.')
  addBusOptions(command).action(async (options) => (await import('../actions/status.ts')).status(options))
}

export function registerDeadLetters(program: Command): void {
  const actions = () => import('../actions/dead-letters.ts')
  const parent = program
    .command('dead-letters')
    .description('List, retry or dismiss dead letters. A dead letter reports a message that a stage has refused.')
  const subcommand = (name: string, description: string) =>
    addBusOptions(
      parent
        .command(name, { isDefault: name === 'list' })
        .description(description)
        .option('--campaign <id>', 'Use only the dead letters of this campaign.'),
    )
  const choosing = (name: string, description: string) =>
    subcommand(name, description)
      .argument('[ids...]', 'The ids of the dead letters, as the list shows them.')
      .option('--all', 'Choose all dead letters.')

  subcommand('list', 'List the open dead letters. This is the default subcommand.')
    .option(...JSON_OPTION)
    .action(async (options) => (await actions()).listLetters(options))
  choosing(
    'retry',
    'Send the refused messages to their stage again. If it refuses one again, there is a new dead letter.',
  )
    .addHelpText(
      'after',
      exitCodesHelp({
        0: 'All messages were sent again.',
        1: 'An error stopped the command.',
        2: 'A message has expired, or still cannot be read.',
      }),
    )
    .action(async (ids: string[], options) => (await actions()).retryLetters(ids, options))
  choosing('dismiss', 'Clear the dead letters, and leave their messages unused.').action(
    async (ids: string[], options) => (await actions()).dismissLetters(ids, options),
  )
}

export function registerDelete(program: Command): void {
  const command = program
    .command('delete')
    .description(
      'Delete a campaign, or one of its analyses, from Kafka and InfluxDB. The command first lists what it will delete.',
    )
    .argument('<id>', 'The id of the campaign.')
    .option('--analysis <name>', 'Delete only this analysis. The data and the other analyses are kept.')
    .option('-y, --yes', 'Do not ask for confirmation.')
    .addHelpText(
      'after',
      exitCodesHelp({
        0: 'The campaign or analysis was deleted.',
        1: 'Nothing was deleted.',
        2: 'More of its data is still arriving.',
      }),
    )
  addBusOptions(command).action(async (campaign: string, options) => {
    await (await import('../actions/delete.ts')).deleteCampaign(campaign, options)
  })
}

export function registerArchive(program: Command): void {
  const command = program
    .command('archive')
    .description('Copy the data of a campaign from Kafka to a folder that analyze can read.')
    .argument('<id>', 'The id of the campaign.')
    .requiredOption('--out <folder>', 'Write to this folder, which must be new or empty.')
    .option('--no-raw', 'Leave out the raw snapshots. The sweeps alone give the same results.')
    .option(
      '--wait <seconds>',
      'Stop with an error if the services make no progress for this long.',
      wholeNumber(0),
      60,
    )
    .option('--as-is', 'Do not wait for the services, and archive only what they have processed.')
    .addHelpText(
      'after',
      exitCodesHelp({
        0: 'All the data was archived.',
        1: 'No campaign file was written.',
        2: 'The archive was written, but some data is missing.',
      }),
    )
  addBusOptions(command).action(async (campaign: string, options) => {
    await (await import('../actions/archive.ts')).archive(campaign, options)
  })
}
