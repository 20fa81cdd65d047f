import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { scratchFolders } from '../support/cli.ts'

const scratch = scratchFolders(afterAll)
const HEADER = '| a | b |\n| - | - |\n'

/** Runs the check on a page that has another page and a picture in the folder below it. */
function check(page: string) {
  const folder = scratch()
  mkdirSync(join(folder, 'docs'))
  writeFileSync(join(folder, 'docs/other.md'), '# Other\n\n## The `paper` estimator\n')
  writeFileSync(join(folder, 'docs/picture.png'), '')
  writeFileSync(join(folder, 'page.md'), `# Page\n\n${page}\n`)
  return spawnSync(process.execPath, ['--import', 'tsx', 'scripts/check-markdown.ts', folder], { encoding: 'utf8' })
}

test('the check accepts even tables, and links that lead somewhere', () => {
  const links = '[a](#page) [b](docs/other.md#the-paper-estimator) ![c](docs/picture.png) [d](https://example.org)'
  expect(check(`${HEADER}| x \\| y | |\n\n${links}`)).toMatchObject({ status: 0, stderr: '' })
})

test.each([
  ['an extra cell', `${HEADER}| 1 | 2 | 3 |`, /3 cells, but the header has 2/],
  ['a missing cell', `${HEADER}| 1 |`, /1 cells, but the header has 2/],
  ['an extra cell in the header', '| a | b | c |\n| - | - |\n| 1 | 2 |', /not read as a table/],
  ['a missing page', '[a](docs/gone.md)', /Cannot find file.*gone\.md/],
  ['a missing picture', '![a](docs/gone.png)', /Cannot find file.*gone\.png/],
  ['a missing heading in the same page', '[a](#gone)', /Cannot find heading.*#gone/],
  ['a missing heading in another page', '[a](docs/other.md#gone)', /Cannot find heading.*#gone/],
])('the check fails on %s', (_fault, page, message) => {
  const { status, stderr } = check(page)
  expect(stderr).toMatch(message)
  expect(status).toBe(1)
})
