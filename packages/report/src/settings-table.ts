import { resolveSettings, SETTING_NAMES, type Settings } from '@polarstream/core'
import { table } from './blocks.ts'
import { type Html, html } from './html.ts'

const shown = (value: Settings[keyof Settings]) => (value === null ? 'none' : `${value}`)

export function settingsTable(settings: Settings): Html {
  const defaults = resolveSettings()
  const changed = (name: keyof Settings) => shown(settings[name]) !== shown(defaults[name])
  return table<keyof Settings>(
    'settings-table',
    [
      { heading: 'Setting', text: true, cell: (name) => html`<code>${name}</code>` },
      {
        heading: 'Value',
        cell: (name) => (changed(name) ? html`<b>${shown(settings[name])}</b>` : shown(settings[name])),
      },
      { heading: 'Default, if other', cell: (name) => changed(name) && shown(defaults[name]) },
    ],
    SETTING_NAMES,
  )
}
