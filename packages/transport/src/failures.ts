// Turns the clients' errors into our two. Only their messages are kept: the objects may hold credentials.
import { messageOf, PolarstreamError } from '@polarstream/core'
import type { Connection } from './transport.ts'

const REFUSALS: [RegExp, string][] = [
  [/SASL.*(AUTHENTICATION|MECHANISM)|ILLEGAL_SASL_STATE/i, 'check --sasl-username, --sasl-mechanism and the password'],
  [/certificate|altnames|ERR_OSSL|PEM routines/i, 'check --tls-ca, --tls-cert, --tls-key and the clock'],
  [/AUTHORIZATION[_ ]FAILED/i, "ask the broker's operator for the right"],
  [/TOO[_ ]LARGE/i, "the topic's max.message.bytes must be at least Kafka's default, 1048588"],
  [/INVALID_SESSION_TIMEOUT/, 'change --session-timeout-ms'],
  [/INVALID_TIMESTAMP|Invalid timestamp/, 'set the clock, or give the topic message.timestamp.type=LogAppendTime'],
  [/INCONSISTENT_GROUP_PROTOCOL/, 'another program uses a consumer group of this name'],
  [/INVALID_(TOPIC|CONFIG|RECORD|REPLICATION|PARTITIONS)|POLICY_VIOLATION|UNSUPPORTED_VERSION/, "see the broker's log"],
]

/** kafkajs wraps errors in others as it gives up. */
function rootOf(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? rootOf(error.cause) : error
}

/** The name of a Kafka error code, such as REBALANCE_IN_PROGRESS. */
export const typeOf = (error: unknown): string => (rootOf(error) as { type?: string }).type ?? ''

export function failureOf(error: unknown, { brokers, sasl }: Connection): PolarstreamError {
  if (error instanceof PolarstreamError) return error
  const root = rootOf(error)
  const said = messageOf(root).trim()
  const kafka = `Kafka at ${brokers.join(',')}`
  // A broker that goes away during the login is an outage, though kafkajs reports it as a failed login.
  const cutOff = /closed connection|connection closed|ECONNRESET|EPIPE|not connected|socket disconnected/i.test(said)
  const mend = REFUSALS.find(([pattern]) => pattern.test(`${typeOf(root)} ${said}`))?.[1]
  if (mend && !cutOff) {
    const shown = sasl ? said.replaceAll(sasl.password, '***') : said
    return new PolarstreamError('SERVER_REFUSED', `${kafka} refuses: ${shown}; ${mend}`)
  }
  const hint = cutOff
    ? 'is it restarting, or does it expect other --tls and --sasl options?'
    : 'check --brokers, or start a local one with `polarstream stack up`'
  return new PolarstreamError('SERVER_UNAVAILABLE', `${kafka} is not available (${said}); ${hint}`)
}
