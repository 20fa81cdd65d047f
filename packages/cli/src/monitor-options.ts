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
      new Option(
        '--monitor-host <address>',
        'Serve the live page at this address. Any address other than loopback needs a token.',
      )
        .env('POLARSTREAM_MONITOR_HOST')
        .default('127.0.0.1'),
    )
    .addOption(
      new Option(
        '--monitor-port <port>',
        'Serve the live page on this port, or on any free port with 0. The default is 8420, or a free port if 8420 is in use.',
      )
        .env('POLARSTREAM_MONITOR_PORT')
        .argParser(wholeNumber(0, 65535)),
    )
    .addOption(
      new Option(
        '--monitor-token <token>',
        'Protect the live page with this secret. Prefer the variable, because other users can read a command line.',
      ).env('POLARSTREAM_MONITOR_TOKEN'),
    )
}

export function monitorFrom({ monitorHost, monitorPort, monitorToken }: MonitorOptions): MonitorSettings {
  return { host: monitorHost, port: monitorPort, token: monitorToken }
}
