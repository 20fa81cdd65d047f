import { randomBytes } from 'node:crypto'
import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { openAdmin } from '@polarstream/transport'
import { kafkaRuntime } from './kafka-jars.ts'
import { freePort, LOOPBACK } from './ports.ts'
import { runProgram } from './programs.ts'
import type { Server } from './server.ts'

/** The broker moves bytes through the page cache, so a small heap and the quick compiler alone serve it well. */
const JVM = ['-Xms64m', '-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:+ExitOnOutOfMemoryError']

const LOGGING = {
  'appender.out.type': 'Console',
  'appender.out.name': 'out',
  'appender.out.layout.type': 'PatternLayout',
  'appender.out.layout.pattern': '%d %p %c{1} %m%n',
  'rootLogger.level': 'WARN',
  'rootLogger.appenderRef.out.ref': 'out',
}

const ONE_NODE = {
  'process.roles': 'broker,controller',
  'node.id': 1,
  'controller.listener.names': 'CONTROLLER',
  'inter.broker.listener.name': 'PLAINTEXT',
  // Relative, because Kafka splits this setting at commas, which a folder's name may hold.
  'log.dirs': 'data',
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 2,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  // With one copy, a record must be on the disk before it is acknowledged, or a power cut would lose it.
  'log.flush.interval.messages': 1,
  // A topic made by accident would have the wrong partitions and forget its records in a week.
  'auto.create.topics.enable': false,
  // Services that were off for months still continue where they stopped.
  'offsets.retention.minutes': 10 * 366 * 24 * 60,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1000,
  // The broker starts to serve clients only after a heartbeat.
  'broker.heartbeat.interval.ms': 250,
  'log.cleaner.dedupe.buffer.size': 16 * 2 ** 20,
  'num.network.threads': 2,
  'num.io.threads': 4,
  'socket.send.buffer.bytes': -1,
  'socket.receive.buffer.bytes': -1,
}

type Properties = Record<string, string | number | boolean>

export interface KafkaOptions {
  folder: string
  port: number
  controllerPort?: number
  /** Ports beside the plain one, by security protocol (SSL, SASL_SSL). */
  listeners?: Record<string, number>
  properties?: Properties
  /** For `kafka-storage format`, which runs when the folder is new. */
  formatArgs?: string[]
}

function writeProperties(file: string, properties: Properties): void {
  const lines = Object.entries(properties).map(([key, value]) => `${key}=${value}\n`)
  writeFileSync(file, lines.join(''))
}

export function kafkaServer(options: KafkaOptions): Server {
  const { folder, port, controllerPort, listeners, properties, formatArgs = [] } = options
  const isController = properties?.['process.roles'] !== 'broker'
  return {
    name: 'Kafka',
    folder,
    port,
    portOption: '--kafka-port',
    secondPort:
      controllerPort && isController ? { port: controllerPort, option: '--kafka-controller-port' } : undefined,
    async prepare(say) {
      const { java, classPath } = await kafkaRuntime(say)
      const addresses = Object.entries({ PLAINTEXT: port, ...listeners }).map(
        ([kind, at]) => `${kind}://${LOOPBACK}:${at}`,
      )
      // A static quorum is not stored with the data, so its port may differ at each start.
      const controller = `${LOOPBACK}:${controllerPort ?? (await freePort())}`
      writeProperties(join(folder, 'log4j2.properties'), LOGGING)
      writeProperties(join(folder, 'server.properties'), {
        ...ONE_NODE,
        listeners: [...addresses, `CONTROLLER://${controller}`].join(','),
        'advertised.listeners': addresses.join(','),
        'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL',
        'controller.quorum.voters': `1@${controller}`,
        ...properties,
      })
      const jvm = [
        ...JVM,
        '-Djava.net.preferIPv4Stack=true',
        '-Dlog4j2.configurationFile=log4j2.properties',
        '-cp',
        classPath,
      ]
      if (!existsSync(join(folder, 'data', 'meta.properties'))) {
        const clusterId = `--cluster-id=${randomBytes(16).toString('base64url')}`
        const format = ['kafka.tools.StorageTool', 'format', clusterId, '-c', 'server.properties', ...formatArgs]
        await runProgram(java, [...jvm, ...format], { cwd: folder })
      }
      return { program: java, args: [...jvm, 'kafka.Kafka', 'server.properties'] }
    },
    async answers() {
      const admin = await openAdmin({ brokers: [`${LOOPBACK}:${port}`] })
      try {
        await admin.listTopics()
        return true
      } catch {
        return false
      } finally {
        await admin.close()
      }
    },
  }
}
