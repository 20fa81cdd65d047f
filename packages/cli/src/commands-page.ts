// Builds docs/commands.md from the definitions of the commands, so that the page and --help cannot differ.
import type { Argument, Command, Option } from 'commander'
import { createProgram } from './program.ts'

/** The Kafka commands all have the options of this group, so the page lists them once. */
const KAFKA_GROUP = 'Kafka:'

const code = (text: string) => `\`${text}\``
const nameOf = (command: Command): string =>
  command.parent?.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name()
const descendantsOf = (command: Command): Command[] => command.commands.flatMap((sub) => [sub, ...descendantsOf(sub)])

function table(header: string[], rows: string[][]): string[] {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replace(/[|~]/g, '\\$&')).join(' | ')} |`
  return rows.length > 0 ? [[header, header.map(() => '---'), ...rows].map(line).join('\n')] : []
}

function meaningOf({ description, argChoices }: Option | Argument): string {
  return argChoices ? `${description} The choices are ${argChoices.map(code).join(', ')}.` : description
}

function defaultOf({ mandatory, defaultValue, defaultValueDescription }: Option): string {
  if (mandatory) return 'none (required)'
  return defaultValueDescription ?? (defaultValue === undefined ? '' : code(String(defaultValue)))
}

function optionsTable(options: Option[]): string[] {
  const rows = options.map((option) => [
    option.envVar ? `${code(option.flags)}<br>${code(option.envVar)}` : code(option.flags),
    meaningOf(option),
    defaultOf(option),
  ])
  return table(['Option', 'Meaning', 'Default'], rows)
}

/** The text of `addHelpText`. Commander has no getter for it, but prints it after the help that it builds itself. */
function closingTextOf(command: Command): string[] {
  let printed = ''
  command.configureHelp({ formatHelp: () => '' }).configureOutput({ writeOut: (text) => (printed += text) })
  command.outputHelp()
  return printed.trim() ? [`\`\`\`text\n${printed.trim()}\n\`\`\``] : []
}

function sectionOf(command: Command): string[] {
  const groups = new Set(command.options.map((option) => option.helpGroupHeading))
  const usesKafka = groups.delete(KAFKA_GROUP)
  const argumentRows = command.registeredArguments.map((argument) => [code(argument.name()), meaningOf(argument)])
  const optionsIn = (group?: string) => command.options.filter((option) => option.helpGroupHeading === group)
  return [
    `${command.parent?.parent ? '###' : '##'} ${nameOf(command)}`,
    command.description(),
    `\`\`\`text\npolarstream ${nameOf(command)} ${command.usage()}\n\`\`\``,
    ...table(['Argument', 'Meaning'], argumentRows),
    ...optionsTable(optionsIn(undefined)),
    ...(usesKafka ? ['This command also takes the [Kafka options](#kafka-options).'] : []),
    ...[...groups].flatMap((group) => (group ? [`**${group}**`, ...optionsTable(optionsIn(group))] : [])),
    ...closingTextOf(command),
  ]
}

export function commandsPage(): string {
  const program = createProgram()
  const commands = descendantsOf(program)
  const kafkaOptions = commands.flatMap(({ options }) => options.filter((one) => one.helpGroupHeading === KAFKA_GROUP))
  const blocks = [
    '<!-- Do not edit this page. Change packages/cli/src, and run `npm run generate`. -->',
    '# Commands',
    '`polarstream COMMAND --help` prints the same information as this page. Where a name that starts with\n' +
      '`POLARSTREAM_` is under an option, you can set that environment variable instead. If you give both, the option is used.',
    ...table(
      ['Command', 'Purpose'],
      program.commands.map((command) => [`[${code(command.name())}](#${command.name()})`, command.description()]),
    ),
    ...commands.flatMap(sectionOf),
    '## Kafka options',
    ...optionsTable([...new Map(kafkaOptions.map((option) => [option.flags, option])).values()]),
  ]
  return `${blocks.join('\n\n')}\n`
}
