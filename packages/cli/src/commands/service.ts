import { SINKS, STAGES } from '@polarstream/topology'
import { Argument, type Command, Option } from 'commander'
import { addBusOptions, openBusFrom } from '../bus-options.ts'
import { envOption } from '../connection-options.ts'
import { addInfluxOptions, influxFrom } from '../influx-options.ts'
import { addMonitorOptions, monitorFrom } from '../monitor-options.ts'
import { addSettingOptions, settingsFrom, stopSignal, wholeNumber } from '../options.ts'

const SERVICES = [...STAGES, ...SINKS]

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
  const idle = envOption('--idle-seconds <n>', 'report an unfinished sweep or take after this long without a message')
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
