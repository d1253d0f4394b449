import { createRoot } from 'react-dom/client'
import 'uplot/dist/uPlot.min.css'
import { App } from './app'
import './styles/theme.css'
import './styles/frame.css'
import './styles/parts.css'
import './styles/tables.css'
import './styles/time.css'
import './styles/games.css'

createRoot(document.getElementById('root')!).render(<App />)
