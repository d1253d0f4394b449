import { createRoot } from 'react-dom/client'
import 'uplot/dist/uPlot.min.css'
import { Router } from 'wouter'
import { App } from './app'
import { FILES, ROOT } from './data/root'
import './styles/theme.css'
import './styles/frame.css'
import './styles/parts.css'
import './styles/tables.css'
import './styles/stacked.css'
import './styles/time.css'
import './styles/games.css'
import './styles/staking.css'

// The page's link is relative, and a browser would look it up afresh from each view's path.
document.querySelector<HTMLLinkElement>('link[rel=icon]')!.href = `${FILES}icon.svg`

createRoot(document.getElementById('root')!).render(
  <Router base={ROOT}>
    <App />
  </Router>,
)
