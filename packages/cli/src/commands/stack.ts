import type { Command } from 'commander'
import { envOption } from '../connection-options.ts'
import { wholeNumber } from '../options.ts'

const dataDir = () =>
  envOption('--data-dir <folder>', 'where the servers keep their data (default: ~/.local/share/polarstream/stack)')
const port = (flags: string, name: string, usual?: number) =>
  envOption(flags, `the port of ${name}`).argParser(wholeNumber(1, 65535)).default(usual)

export function registerStack(program: Command): void {
  const stack = program.command('stack').description('run Kafka and InfluxDB on this machine, on loopback')
  stack
    .command('up')
    .description('start both in the background, and return when they answer')
    .addOption(dataDir())
    .addOption(port('--kafka-port <port>', 'Kafka', 9092))
    .addOption(port('--influx-port <port>', 'InfluxDB', 8086))
    .addOption(port('--kafka-controller-port <port>', "Kafka's controller (default: any free one)"))
    .addOption(port('--influx-backup-port <port>', "InfluxDB's backup service (default: any free one)"))
    .option('--no-influx', 'start Kafka alone')
    .action(async (options) => (await import('../actions/stack.ts')).stackUp(options))
  stack
    .command('down')
    .description('stop both; their data stays')
    .addOption(dataDir())
    .action(async (options) => (await import('../actions/stack.ts')).stackDown(options))
}
