import { keepFiguresDrawn } from './figures.ts'

keepFiguresDrawn()
