// Builds docs/commands.md from the definitions of the commands, so that the page and --help cannot differ.
import { type Argument, Command, type Option } from 'commander'
import { addMonitorOptions } from './monitor-options.ts'
import { addSettingOptions } from './options.ts'
import { createProgram } from './program.ts'

/** Options that several commands have. The page lists them once, and links to them from each command. */
interface SharedOptions {
  title: string
  options: Option[]
}

const code = (text: string) => `\`${text}\``
const nameOf = (command: Command): string =>
  command.parent?.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name()
const descendantsOf = (command: Command): Command[] => command.commands.flatMap((sub) => [sub, ...descendantsOf(sub)])
const linkTo = (heading: string, text = heading) => `[${text}](#${heading.toLowerCase().replaceAll(' ', '-')})`
const listOf = (items: string[]) => (items.length > 0 ? [items.map((item) => `- ${item}`).join('\n')] : [])

function meaningOf({ description, argChoices }: Option | Argument): string {
  const text = description.replaceAll('~', '\\~')
  return argChoices ? `${text} The choices are ${argChoices.map(code).join(', ')}.` : text
}

function optionItem(option: Option): string {
  const { flags, envVar, mandatory, defaultValue, defaultValueDescription } = option
  const byDefault = defaultValueDescription ?? (defaultValue !== undefined && code(String(defaultValue)))
  const details = [envVar && code(envVar), mandatory && 'required', byDefault && `default ${byDefault}`].filter(Boolean)
  return `${code(flags)}${details.length > 0 ? ` (${details.join(', ')})` : ''}: ${meaningOf(option)}`
}

/** The text of `addHelpText`. Commander has no getter for it, but prints it after the help that it builds itself. */
function closingTextOf(command: Command): string[] {
  let printed = ''
  command.configureHelp({ formatHelp: () => '' }).configureOutput({ writeOut: (text) => (printed += text) })
  command.outputHelp()
  return printed.trim() ? [`\`\`\`text\n${printed.trim()}\n\`\`\``] : []
}

function sharedOptionsOf(commands: Command[]): SharedOptions[] {
  const kafka = commands.flatMap(({ options }) => options.filter((option) => option.helpGroupHeading === 'Kafka:'))
  return [
    { title: 'Analysis options', options: [...addSettingOptions(new Command()).options] },
    { title: 'Live page options', options: [...addMonitorOptions(new Command()).options] },
    { title: 'Kafka options', options: [...new Map(kafka.map((option) => [option.flags, option])).values()] },
  ]
}

function sectionOf(command: Command, shared: SharedOptions[]): string[] {
  const heading = [`${command.parent?.parent ? '###' : '##'} ${nameOf(command)}`, command.description()]
  if (command.commands.length > 0) return heading
  const items = new Set(command.options.map(optionItem))
  const linked = shared.filter(({ options }) => options.every((option) => items.has(optionItem(option))))
  const linkedItems = new Set(linked.flatMap(({ options }) => options.map(optionItem)))
  const own = command.options.filter((option) => !linkedItems.has(optionItem(option)))
  const itemsIn = (group?: string) => own.filter((option) => option.helpGroupHeading === group).map(optionItem)
  const groups = new Set(own.map((option) => option.helpGroupHeading))
  return [
    ...heading,
    code(`polarstream ${nameOf(command)} ${command.usage()}`),
    ...listOf([
      ...command.registeredArguments.map((argument) => `${code(argument.name())}: ${meaningOf(argument)}`),
      ...itemsIn(undefined),
      ...linked.map(({ title }) => linkTo(title)),
    ]),
    ...[...groups].flatMap((group) => (group ? [`**${group}**`, ...listOf(itemsIn(group))] : [])),
    ...closingTextOf(command),
  ]
}

export function commandsPage(): string {
  const program = createProgram()
  const commands = descendantsOf(program)
  const shared = sharedOptionsOf(commands)
  const blocks = [
    '<!-- Do not edit this page. Change packages/cli/src, and run `npm run generate`. -->',
    '# Commands',
    program.commands.map((command) => linkTo(command.name(), code(command.name()))).join(', '),
    '`polarstream COMMAND --help` prints the same information as this page. Where a name that starts with\n' +
      '`POLARSTREAM_` follows an option, you can set that environment variable instead. If you give both, the option is used.',
    ...commands.flatMap((command) => sectionOf(command, shared)),
    ...shared.flatMap(({ title, options }) => [`## ${title}`, ...listOf(options.map(optionItem))]),
  ]
  return `${blocks.join('\n\n')}\n`
}
