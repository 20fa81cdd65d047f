import type { Command } from 'commander'
import { envOption } from '../connection-options.ts'
import { wholeNumber } from '../options.ts'

const dataDir = () =>
  envOption(
    '--data-dir <folder>',
    "Keep the servers' data in this folder. The default is ~/.local/share/polarstream/stack.",
  )
const port = (flags: string, name: string, usual?: number) =>
  envOption(flags, `Use this port for ${name}.`).argParser(wholeNumber(1, 65535)).default(usual)

export function registerStack(program: Command): void {
  const stack = program
    .command('stack')
    .description('Start or stop Kafka and InfluxDB on this machine. Other machines cannot reach them.')
  stack
    .command('up')
    .description('Start Kafka and InfluxDB in the background, and wait until they answer.')
    .addOption(dataDir())
    .addOption(port('--kafka-port <port>', 'Kafka', 9092))
    .addOption(port('--influx-port <port>', 'InfluxDB', 8086))
    .addOption(port('--kafka-controller-port <port>', "Kafka's controller. The default is any free port"))
    .addOption(port('--influx-backup-port <port>', "InfluxDB's backup service. The default is any free port"))
    .option('--no-influx', 'Start only Kafka.')
    .action(async (options) => (await import('../actions/stack.ts')).stackUp(options))
  stack
    .command('down')
    .description('Stop Kafka and InfluxDB. Their data is kept.')
    .addOption(dataDir())
    .action(async (options) => (await import('../actions/stack.ts')).stackDown(options))
}
