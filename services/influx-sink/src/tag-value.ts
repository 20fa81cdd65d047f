/**
 * Line protocol cannot carry a backslash or a control character in a tag, and Grafana expands `$name` a second time
 * inside a variable's value. A percent sign is escaped only where it could be read as an escape.
 */
const UNSAFE = /[\\$\p{Cc}]|%(?=[0-9A-F]{2})/gu

/** An id as tags and dashboard variables hold it. Ordinary ids are unchanged, and no two ids give the same. */
export function tagValue(id: string): string {
  return id.replace(UNSAFE, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`)
}
