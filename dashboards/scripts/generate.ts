// Writes the dashboards' JSON, which is committed so that Grafana can be provisioned from a bare checkout.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dashboardFiles, GENERATED_FOLDER } from '../src/index.ts'

const files = dashboardFiles()
rmSync(GENERATED_FOLDER, { recursive: true, force: true })
mkdirSync(GENERATED_FOLDER)
for (const [name, text] of Object.entries(files)) writeFileSync(new URL(name, GENERATED_FOLDER), text)
