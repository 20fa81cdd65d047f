// The commands with which an operator looks after an installation on Kafka.
import type { Command } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { wholeNumber } from '../options.ts'

const JSON_OPTION = ['--json', 'print JSON in place of tables'] as const

export function registerList(program: Command): void {
  const command = program
    .command('list')
    .description('list the campaigns and analyses on Kafka, with their locations and sizes')
    .option(...JSON_OPTION)
  addBusOptions(command).action(async (options) => (await import('../actions/list.ts')).list(options))
}

export function registerStatus(program: Command): void {
  const command = program
    .command('status')
    .description("show each stage's backlog, each van, and what needs attention")
    .option(...JSON_OPTION)
    .option('--wait <seconds>', 'call a stage stalled if its backlog has not moved for this long', wholeNumber(1), 15)
    .option('--check', 'exit with code 2 if anything needs attention')
  addBusOptions(command).action(async (options) => (await import('../actions/status.ts')).status(options))
}

export function registerDeadLetters(program: Command): void {
  const actions = () => import('../actions/dead-letters.ts')
  const parent = program
    .command('dead-letters')
    .description('list, retry or dismiss the messages that a stage has refused')
  const subcommand = (name: string, description: string) =>
    addBusOptions(
      parent
        .command(name, { isDefault: name === 'list' })
        .description(description)
        .option('--campaign <id>', "only this campaign's letters"),
    )
  const choosing = (name: string, description: string) =>
    subcommand(name, description)
      .argument('[ids...]', 'the letters, by the ids in the list')
      .option('--all', 'all letters')

  subcommand('list', 'list the open letters (the default)')
    .option(...JSON_OPTION)
    .action(async (options) => (await actions()).listLetters(options))
  choosing('retry', 'give their messages to the stage again; a message that is refused again gets a new letter')
    .addHelpText('after', '\nExit code: 0 if all were sent again, 2 if a message has expired or still cannot be read.')
    .action(async (ids: string[], options) => (await actions()).retryLetters(ids, options))
  choosing('dismiss', 'clear the letters, and go on without their messages').action(async (ids: string[], options) =>
    (await actions()).dismissLetters(ids, options),
  )
}

export function registerDelete(program: Command): void {
  const command = program
    .command('delete')
    .description('delete a campaign on Kafka and in InfluxDB, or one of its analyses, after saying what will go')
    .argument('<id>', 'the campaign')
    .option('--analysis <name>', 'delete only this replay; the data and the other analyses stay')
    .option('-y, --yes', 'do not ask')
    .addHelpText(
      'after',
      '\nExit code: 0 if it is deleted, 2 if more of it is still arriving, 1 if nothing was deleted.',
    )
  addBusOptions(command).action(async (campaign: string, options) => {
    await (await import('../actions/delete.ts')).deleteCampaign(campaign, options)
  })
}

export function registerArchive(program: Command): void {
  const command = program
    .command('archive')
    .description('write the stored data of a campaign on Kafka as a campaign folder that analyze reads')
    .argument('<id>', 'the campaign')
    .requiredOption('--out <folder>', 'a new or empty folder')
    .option('--no-raw', 'leave out the raw snapshots; the sweeps give the same results')
    .option('--wait <seconds>', 'give up when the services have made no progress for this long', wholeNumber(0), 60)
    .option('--as-is', 'do not wait for the services, and archive what they have processed')
    .addHelpText(
      'after',
      '\nExit code: 0 if all is archived, 2 if something is missing, 1 if no campaign file was written.',
    )
  addBusOptions(command).action(async (campaign: string, options) => {
    await (await import('../actions/archive.ts')).archive(campaign, options)
  })
}
