import { Argument, type Command, Option } from 'commander'
import { addBusOptions } from '../bus-options.ts'
import { wholeNumber } from '../options.ts'
import { SERVICES } from '../services/index.ts'

export function registerService(program: Command): void {
  const rows = [...SERVICES, { name: 'all', summary: 'all of these in one process' }]
  const command = program
    .command('service')
    .description('run one stage on Kafka, or all of them')
    .addArgument(new Argument('<name>', 'the stage').choices(rows.map(({ name }) => name)))
    .addHelpText('after', `\nStages:\n${rows.map(({ name, summary }) => `  ${name.padEnd(17)}${summary}`).join('\n')}`)
    .addOption(
      new Option('--metrics-host <address>', 'where /health and /metrics listen')
        .default('127.0.0.1')
        .env('POLARSTREAM_METRICS_HOST'),
    )
    .addOption(
      new Option('--metrics-port <port>', 'their port (default: the first free one from 9464)')
        .argParser(wholeNumber(0, 65535))
        .env('POLARSTREAM_METRICS_PORT'),
    )
    .addOption(
      new Option('--log-level <level>', 'the least level that is logged')
        .choices(['info', 'warn', 'error'])
        .default('info')
        .env('POLARSTREAM_LOG_LEVEL'),
    )
  addBusOptions(command)
  // Services may share a function that adds their options.
  for (const addOptions of new Set(SERVICES.map((service) => service.addOptions))) addOptions?.(command)
  command.action(async (name: string, options) => {
    const { hostServices } = await import('../service-host/host.ts')
    await hostServices(
      SERVICES.filter((service) => name === 'all' || service.name === name),
      options,
    )
  })
}
