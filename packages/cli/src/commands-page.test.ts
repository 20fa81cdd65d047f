import { readFileSync } from 'node:fs'
import type { Command } from 'commander'
import { expect, test } from 'vitest'
import { commandsPage } from './commands-page.ts'
import { createProgram } from './program.ts'

const entriesOf = (command: Command): { description: string }[] => [
  { description: command.description() },
  ...command.registeredArguments,
  ...command.options,
  ...command.commands.flatMap(entriesOf),
]

test('docs/commands.md is current (if not, run `npm run generate`)', () => {
  expect(readFileSync(new URL('../../../docs/commands.md', import.meta.url), 'utf8')).toBe(commandsPage())
})

test('the page has the help text of every command, argument and option', () => {
  const page = commandsPage().replaceAll('\\', '')
  const texts = createProgram()
    .commands.flatMap(entriesOf)
    .map(({ description }) => description)
  expect(texts.length).toBeGreaterThan(100)
  expect(texts.filter((text) => !text || !page.includes(text))).toEqual([])
})
