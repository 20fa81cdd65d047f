import { rootCertificates } from 'node:tls'
import { promisify } from 'node:util'
import { CONNECT_TIMEOUT_MS, type Session } from '../connection/session.ts'
import { readTlsFiles } from '../connection/tls-files.ts'
import type { Client, Config } from './load.ts'

export function commonConfig({ seed, connection: { tls, sasl } }: Session): Config {
  const pems = tls && readTlsFiles(tls)
  return {
    'client.id': 'polarstream',
    // The session has found that this broker answers.
    'bootstrap.servers': seed,
    'security.protocol': `${sasl ? 'sasl_' : ''}${tls ? 'ssl' : 'plaintext'}`,
    'socket.nagle.disable': true,
    'socket.keepalive.enable': true,
    // The most that librdkafka allows, for slow links. The session notices a dead one long before.
    'socket.timeout.ms': 300_000,
    'reconnect.backoff.max.ms': 1000,
    'allow.auto.create.topics': false,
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

/** Connects a client, and disconnects it when the session ends. Without a `topic` it would ask about all topics. */
export async function connect(session: Session, client: Client, topic: string, disconnect: (done: () => void) => void) {
  session.ended.throwIfAborted()
  const connected = promisify(client.connect).call(client, { timeout: CONNECT_TIMEOUT_MS, topic })
  session.onEnd(() => connected.then(() => new Promise<void>((resolve) => disconnect(resolve))))
  await connected
  session.ended.throwIfAborted()
}
