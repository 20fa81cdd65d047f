// How the sink is told where InfluxDB is. Secrets have no flags: any user of the machine can read a command line.
import { PolarstreamError } from '@polarstream/core'
import type { InfluxConnection } from '@polarstream/influx-sink'
import type { Command } from 'commander'
import { envOption } from './connection-options.ts'

interface InfluxOptions {
  influxUrl?: string
  influxDatabase?: string
  influxOrg?: string
  influxUsername?: string
}

export function addInfluxOptions(command: Command): void {
  const options = [
    envOption('--influx-url <url>', 'Connect to InfluxDB at this address.').default('http://127.0.0.1:8086'),
    envOption(
      '--influx-database <name>',
      'Write to this database or bucket. It is created if it does not exist.',
    ).default('polarstream'),
    envOption(
      '--influx-username <name>',
      'Log in to InfluxDB 1.x as this user. Put the password in POLARSTREAM_INFLUX_PASSWORD.',
    ),
    envOption(
      '--influx-org <name>',
      'Use this organization of InfluxDB 2.x. Put the token in POLARSTREAM_INFLUX_TOKEN.',
    ),
  ]
  for (const option of options) command.addOption(option.helpGroup('InfluxDB:'))
}

const usage = (message: string) => new PolarstreamError('USAGE', message)

/** No message echoes the text, as it may hold a password. */
function urlFrom(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || !/^https?:$/.test(url.protocol)) throw usage('--influx-url must be like http://127.0.0.1:8086')
  if (url.username || url.password || url.search) {
    throw usage('--influx-url takes no user, password or query; give --influx-username and POLARSTREAM_INFLUX_PASSWORD')
  }
  return url.origin + url.pathname.replace(/\/(api\/v2\/?)?$/, '')
}

export function influxFrom(options: InfluxOptions): InfluxConnection {
  const { influxUrl = '', influxDatabase: database = '', influxOrg, influxUsername: username } = options
  const token = process.env.POLARSTREAM_INFLUX_TOKEN?.trim() || undefined
  const password = process.env.POLARSTREAM_INFLUX_PASSWORD
  if (!/^[^/\\\p{Cc}]+$/u.test(database) || /^\.\.?$/.test(database)) {
    throw usage('--influx-database must be a name without slashes, such as polarstream')
  }
  if (token && /[^ -~]/.test(token)) throw usage('POLARSTREAM_INFLUX_TOKEN has characters that no token has')
  if (token && username) throw usage('give POLARSTREAM_INFLUX_TOKEN or --influx-username, not both')
  if (influxOrg && !token) throw usage('--influx-org needs a token: set POLARSTREAM_INFLUX_TOKEN')
  if (username && !password) throw usage('--influx-username needs a password: set POLARSTREAM_INFLUX_PASSWORD')
  if (password && !username) throw usage('POLARSTREAM_INFLUX_PASSWORD is set but no user; give --influx-username')
  const login = username && password ? { username, password } : undefined
  return { url: urlFrom(influxUrl), database, org: influxOrg || undefined, token, login }
}
