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

export async function stackUp({ dataDir, kafkaPort, influxPort, influx }: StackOptions): Promise<void> {
  if (influx && kafkaPort === influxPort)
    throw new PolarstreamError('USAGE', '--kafka-port and --influx-port must differ')
  const folders = foldersOf(dataDir)
  await checkFolder('--data-dir', folders.root)
  // InfluxDB first: it starts in a moment, so a busy port shows at once.
  const servers = [
    ...(influx ? [influxServer({ folder: folders.influx, port: influxPort })] : []),
    kafkaServer({ folder: folders.kafka, port: kafkaPort }),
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
