import { render } from 'preact';
import { App } from './app.js';
import './styles/base.css';
import './styles/pages.css';

render(<App />, document.body);
