import type { Root } from 'mdast'
import { visit } from 'unist-util-visit'
import type { VFile } from 'vfile'

/** A plugin for remark. A renderer silently drops extra cells and fills missing ones, so values change their columns. */
export function checkTables() {
  return (tree: Root, file: VFile): void => {
    visit(tree, 'table', ({ children: [header, ...rows] }) => {
      for (const row of rows) {
        if (row.children.length === header.children.length) continue
        file.message(`This row has ${row.children.length} cells, but the header has ${header.children.length}`, row)
      }
    })
    // If the header and the line under it differ in their cells, the whole table is parsed as a paragraph.
    visit(tree, 'paragraph', (paragraph) => {
      const source = String(file).slice(paragraph.position?.start.offset, paragraph.position?.end.offset)
      if (/^\s*\|.*\|\s*$/m.test(source)) {
        file.message('These rows are not read as a table. Check the header and the line under it', paragraph)
      }
    })
  }
}
