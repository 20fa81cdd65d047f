import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { GOLDEN, runCli, scratchFolders } from '../support/cli.ts'

const newFolder = scratchFolders(afterAll)

test.each([
  { name: 'analyze', args: ['analyze', GOLDEN], flag: '--out' },
  { name: 'export', args: ['export', 'golden'], flag: '--out' },
  { name: 'simulate', args: ['simulate', '--locations', '1'], flag: '--out' },
  { name: 'stack up', args: ['stack', 'up'], flag: '--data-dir' },
])('$name answers a file in place of a folder with the flag and the mend, not a bare errno', async ({ args, flag }) => {
  const file = join(newFolder(), 'notes.txt')
  writeFileSync(file, 'mine')
  for (const [path, fault] of [
    [file, 'this is a file'],
    [join(file, 'below'), 'a part of this path is a file'],
  ]) {
    const stderr = `error: ${flag} ${path}: ${fault}; name a folder\n`
    expect(await runCli([...args, flag, path])).toEqual({ code: 1, stdout: '', stderr })
  }
  expect(readFileSync(file, 'utf8')).toBe('mine')
})
