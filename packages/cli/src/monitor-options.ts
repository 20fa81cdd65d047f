import type { MonitorSettings } from '@polarstream/monitor'
import { type Command, Option } from 'commander'
import { wholeNumber } from './options.ts'

export interface MonitorOptions {
  monitorHost: string
  monitorPort?: number
  monitorToken?: string
}

export function addMonitorOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--monitor-host <address>', 'where the live page listens; any address but loopback needs a token')
        .env('POLARSTREAM_MONITOR_HOST')
        .default('127.0.0.1'),
    )
    .addOption(
      new Option('--monitor-port <port>', 'its port; 0 takes any (default: 8420, or a free one if that is busy)')
        .env('POLARSTREAM_MONITOR_PORT')
        .argParser(wholeNumber(0, 65535)),
    )
    .addOption(
      new Option(
        '--monitor-token <token>',
        'a secret that the page asks for; the variable keeps it out of process lists',
      ).env('POLARSTREAM_MONITOR_TOKEN'),
    )
}

export function monitorFrom({ monitorHost, monitorPort, monitorToken }: MonitorOptions): MonitorSettings {
  return { host: monitorHost, port: monitorPort, token: monitorToken }
}
