// Checks the tables and links of the Markdown files in a folder, by default the current one.
// Links to other sites are not followed, so the check needs no network.
import { remark } from 'remark'
import remarkGfm from 'remark-gfm'
import remarkValidateLinks from 'remark-validate-links'
import { engine } from 'unified-engine'
import { checkTables } from './markdown-tables.ts'

// The engine must attach this plugin itself, to give it the set of all files. Its types accept only unknown options.
const checkLinks = remarkValidateLinks as (...options: unknown[]) => void

engine(
  {
    processor: remark().use(remarkGfm).use(checkTables),
    plugins: [[checkLinks, { repository: false }]],
    cwd: process.argv[2] ?? process.cwd(),
    files: ['.'],
    extensions: ['md'],
    ignoreName: '.gitignore',
    silentlyIgnore: true,
    frail: true,
    quiet: true,
    out: false,
  },
  (error, code) => {
    if (error) throw error
    process.exitCode = code
  },
)
