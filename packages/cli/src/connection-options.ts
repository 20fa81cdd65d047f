// How every Kafka command is told where the broker is.
import { readFileSync } from 'node:fs'
import { messageOf, PolarstreamError } from '@polarstream/core'
import type { Connection, TransportName } from '@polarstream/transport'
import { type Command, Option } from 'commander'
import { wholeNumber } from './options.ts'

export interface ConnectionOptions {
  brokers: string
  transport: TransportName | 'auto'
  tls?: boolean
  tlsCa?: string
  tlsCert?: string
  tlsKey?: string
  saslMechanism: NonNullable<Connection['sasl']>['mechanism']
  saslUsername?: string
  saslPasswordFile?: string
  sessionTimeoutMs?: number
}

/** An option that can also come from the POLARSTREAM_* variable of its name. */
export function envOption(flags: string, description: string): Option {
  const option = new Option(flags, description)
  return option.env(`POLARSTREAM_${option.name().toUpperCase().replaceAll('-', '_')}`)
}

export function addConnectionOptions(command: Command): Command {
  const options = [
    envOption(
      '--brokers <list>',
      'Connect to these Kafka brokers. Write each as HOST:PORT, with commas between them.',
    ).default('127.0.0.1:9092'),
    envOption('--transport <name>', 'Choose the Kafka client. With auto, node-rdkafka is used if it is installed.')
      .choices(['auto', 'kafkajs', 'rdkafka'])
      .default('auto'),
    // Commander would take any value of a switch's variable, "false" too, for true.
    new Option(
      '--tls',
      'Connect with TLS. Each of the next three options also turns TLS on. (env: POLARSTREAM_TLS=true)',
    ),
    envOption('--tls-ca <file>', 'Trust the certificate authority in this PEM file.'),
    envOption('--tls-cert <file>', 'Use the client certificate in this PEM file.'),
    envOption('--tls-key <file>', "Use the client's private key in this PEM file."),
    envOption('--sasl-username <name>', 'Log in with SASL as this user.'),
    envOption(
      '--sasl-password-file <file>',
      'Read the password from this file. You can also put it in POLARSTREAM_SASL_PASSWORD.',
    ),
    envOption(
      '--sasl-mechanism <name>',
      'Choose the SASL mechanism. Use plain only with TLS, because it sends the password itself.',
    )
      .choices(['plain', 'scram-sha-256', 'scram-sha-512'])
      .default('scram-sha-512'),
    envOption(
      '--session-timeout-ms <ms>',
      'Give the work of a service to other instances when it has not answered for this long. The default is 8000.',
    ).argParser(wholeNumber(1000, 1_800_000)),
  ]
  for (const option of options) command.addOption(option.helpGroup('Kafka:'))
  return command
}

const usage = (message: string) => new PolarstreamError('USAGE', message)

function brokersFrom(list: string): string[] {
  // Not echoed: it may hold a password.
  if (list.includes('@')) throw usage('--brokers takes HOST:PORT alone; give the user with --sasl-username')
  return list.split(',').map((entry) => {
    const [, host, port = '9092'] = /^([\w.-]+)(?::(\d+))?$/.exec(entry.trim()) ?? []
    if (host && Number(port) >= 1 && Number(port) <= 65535) return `${host}:${port}`
    throw usage(`--brokers: "${entry}" is not HOST:PORT, such as 127.0.0.1:9092`)
  })
}

function tlsFrom({ tls, tlsCa, tlsCert, tlsKey }: ConnectionOptions): Connection['tls'] {
  const variable = process.env.POLARSTREAM_TLS ?? ''
  if (!/^(true|1|false|0|)$/i.test(variable)) throw usage(`POLARSTREAM_TLS is "${variable}"; write true or false`)
  if (!tlsCert !== !tlsKey) throw usage('--tls-cert and --tls-key go together')
  if (!(tls || tlsCa || tlsCert || /^(true|1)$/i.test(variable))) return undefined
  return { caFile: tlsCa || undefined, certFile: tlsCert || undefined, keyFile: tlsKey || undefined }
}

function readPassword(file: string): string {
  try {
    return readFileSync(file, 'utf8').replace(/^\ufeff|[\r\n]+$/g, '')
  } catch (error) {
    throw usage(`--sasl-password-file: ${messageOf(error)}`)
  }
}

/** There is no flag for the password itself: any user of the machine can read a command line. */
function saslFrom({ saslMechanism, saslUsername, saslPasswordFile }: ConnectionOptions): Connection['sasl'] {
  const password = saslPasswordFile ? readPassword(saslPasswordFile) : process.env.POLARSTREAM_SASL_PASSWORD
  if (!saslUsername && !password) return undefined
  if (!saslUsername) throw usage('a SASL password is set but no user; give --sasl-username')
  if (!password) throw usage('--sasl-username needs a password: set POLARSTREAM_SASL_PASSWORD or --sasl-password-file')
  return { mechanism: saslMechanism, username: saslUsername, password }
}

export function connectionFrom(options: ConnectionOptions): Connection {
  const { brokers, sessionTimeoutMs } = options
  return { brokers: brokersFrom(brokers), tls: tlsFrom(options), sasl: saslFrom(options), sessionTimeoutMs }
}
