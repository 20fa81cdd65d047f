// Runs a Python module, such as ruff or mypy, from the tests' pinned packages.
import { spawnSync } from 'node:child_process'
import { pythonEnv } from './python.ts'

process.exitCode =
  spawnSync('python3', ['-m', ...process.argv.slice(2)], { env: pythonEnv(), stdio: 'inherit' }).status ?? 1
