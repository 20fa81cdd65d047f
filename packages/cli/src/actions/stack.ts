import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { PolarstreamError } from '@polarstream/core'
import { influxServer, kafkaServer, startServer, stopServer } from '@polarstream/deploy'
import { checkFolder } from '../check-folder.ts'
import { say } from '../terminal.ts'

interface StackOptions {
  dataDir?: string
  kafkaPort: number
  influxPort: number
  kafkaControllerPort?: number
  influxBackupPort?: number
  influx: boolean
}

function foldersOf(dataDir: string | undefined) {
  if (process.platform === 'win32') {
    throw new PolarstreamError('SETUP_NEEDED', 'Kafka does not run well on Windows; use WSL, or deploy/compose.yaml')
  }
  const shared = process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share')
  const root = resolve(dataDir || join(shared, 'polarstream', 'stack'))
  return { root, kafka: join(root, 'kafka'), influx: join(root, 'influxdb') }
}

function requireDistinctPorts(options: StackOptions): void {
  const ports = Object.entries({
    '--kafka-port': options.kafkaPort,
    '--kafka-controller-port': options.kafkaControllerPort,
    ...(options.influx && { '--influx-port': options.influxPort, '--influx-backup-port': options.influxBackupPort }),
  })
  for (const [name, port] of ports) {
    const [first] = ports.find(([, other]) => other === port) ?? []
    if (port && first !== name) throw new PolarstreamError('USAGE', `${first} and ${name} must differ`)
  }
}

export async function stackUp(options: StackOptions): Promise<void> {
  const { dataDir, kafkaPort, influxPort, influx, kafkaControllerPort, influxBackupPort } = options
  requireDistinctPorts(options)
  const folders = foldersOf(dataDir)
  await checkFolder('--data-dir', folders.root)
  // InfluxDB first: it starts in a moment, so a busy port shows at once.
  const servers = [
    ...(influx ? [influxServer({ folder: folders.influx, port: influxPort, backupPort: influxBackupPort })] : []),
    kafkaServer({ folder: folders.kafka, port: kafkaPort, controllerPort: kafkaControllerPort }),
  ]
  const started: string[] = []
  try {
    for (const server of servers) {
      const isNew = await startServer(server, say)
      if (isNew) started.push(server.folder)
      say(`${server.name} ${isNew ? 'is up' : 'was already up'} at 127.0.0.1:${server.port}`)
    }
  } catch (error) {
    for (const folder of started) await stopServer(folder)
    if (started.length > 0) say('InfluxDB is stopped again')
    throw error
  }
  say(`Data and logs are in ${folders.root}`)
}

export async function stackDown({ dataDir }: Pick<StackOptions, 'dataDir'>): Promise<void> {
  const { root, kafka, influx } = foldersOf(dataDir)
  const stopped = await Promise.all([stopServer(kafka), stopServer(influx)])
  const names = ['Kafka', 'InfluxDB'].filter((_, index) => stopped[index])
  say(names.length > 0 ? `Stopped ${names.join(' and ')}; the data stays in ${root}` : `Nothing runs from ${root}`)
}
