import { rootCertificates } from 'node:tls'
import { promisify } from 'node:util'
import { readTlsFiles } from '../tls-files.ts'
import type { Connection } from '../transport.ts'
import type { Client, Config } from './load.ts'

const CONNECT_TIMEOUT_MS = 10_000

export function commonConfig({ brokers, tls, sasl }: Connection): Config {
  const pems = tls && readTlsFiles(tls)
  return {
    'client.id': 'polarstream',
    'bootstrap.servers': brokers.join(','),
    'security.protocol': `${sasl ? 'sasl_' : ''}${tls ? 'ssl' : 'plaintext'}`,
    'socket.nagle.disable': true,
    'socket.keepalive.enable': true,
    'reconnect.backoff.max.ms': 1000,
    'enable.metrics.push': false,
    log_level: 0,
    // Node's authorities, so that both clients trust the same.
    ...(pems && { 'ssl.ca.pem': pems.ca ?? rootCertificates.join('\n') }),
    ...(pems?.cert && pems.key && { 'ssl.certificate.pem': pems.cert, 'ssl.key.pem': pems.key }),
    ...(sasl && {
      'sasl.mechanism': sasl.mechanism.toUpperCase(),
      'sasl.username': sasl.username,
      'sasl.password': sasl.password,
    }),
  }
}

export async function connect(client: Client, topic: string): Promise<void> {
  await promisify(client.connect).call(client, { timeout: CONNECT_TIMEOUT_MS, topic })
}
