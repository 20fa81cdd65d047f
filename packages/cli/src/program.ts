import { SOFTWARE_VERSION } from '@polarstream/core/node'
import { Command } from 'commander'
import { COMMANDS } from './commands/index.ts'

export function createProgram(): Command {
  const program = new Command('polarstream')
    .description("Turn a channel sounder's impulse responses into propagation paths and polarization statistics.")
    .version(SOFTWARE_VERSION, '-V, --version', 'Print the version.')
    .helpOption('-h, --help', 'Print this help.')
    .helpCommand('help [command]', 'Print the help of a command.')
    .showHelpAfterError('(--help lists the options)')
  for (const register of COMMANDS) register(program)
  return program
}
