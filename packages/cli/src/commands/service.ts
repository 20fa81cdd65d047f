import { SINKS, STAGES } from '@polarstream/topology'
import { Argument, type Command, Option } from 'commander'
import { addBusOptions, openBusFrom } from '../bus-options.ts'
import { envOption } from '../connection-options.ts'
import { addInfluxOptions, influxFrom } from '../influx-options.ts'
import { addMonitorOptions, monitorFrom } from '../monitor-options.ts'
import { addSettingOptions, settingsFrom, stopSignal, wholeNumber } from '../options.ts'

const SERVICES = [...STAGES, ...SINKS]

export function registerService(program: Command): void {
  const rows = [...SERVICES, { name: 'all', summary: 'Runs all of these in one process.' }]
  const command = program
    .command('service')
    .description('Run one stage on Kafka, or all of them.')
    .addArgument(new Argument('<name>', 'The stage to run.').choices(rows.map(({ name }) => name)))
    .addHelpText('after', `\nStages:\n${rows.map(({ name, summary }) => `  ${name.padEnd(17)}${summary}`).join('\n')}`)
    .addOption(
      new Option('--metrics-host <address>', 'Serve /health and /metrics at this address.')
        .default('127.0.0.1')
        .env('POLARSTREAM_METRICS_HOST'),
    )
    .addOption(
      new Option(
        '--metrics-port <port>',
        'Serve /health and /metrics on this port. The default is the first free port from 9464.',
      )
        .argParser(wholeNumber(0, 65535))
        .env('POLARSTREAM_METRICS_PORT'),
    )
    .addOption(
      new Option('--log-level <level>', 'Log only the messages of this level or a higher one.')
        .choices(['info', 'warn', 'error'])
        .default('info')
        .env('POLARSTREAM_LOG_LEVEL'),
    )
  addBusOptions(command)
  const idle = envOption(
    '--idle-seconds <n>',
    'Report an unfinished sweep or take after this many seconds without a message.',
  )
  addSettingOptions(command).addOption(idle.argParser(wholeNumber(1)).default(20))
  addInfluxOptions(command)
  addMonitorOptions(command)
  command.action(async (name: string, options) => {
    const { hostServices } = await import('@polarstream/service-host')
    await hostServices(name === 'all' ? SERVICES.map((service) => service.name) : [name], {
      metricsHost: options.metricsHost,
      metricsPort: options.metricsPort,
      logLevel: options.logLevel,
      signal: stopSignal(),
      openBus: () => openBusFrom(options, { quiet: true }),
      idleMs: options.idleSeconds * 1000,
      settingsGiven: Boolean(options.set || options.estimator),
      settings: () => settingsFrom(options),
      influx: () => influxFrom(options),
      monitor: () => monitorFrom(options),
    })
  })
}
