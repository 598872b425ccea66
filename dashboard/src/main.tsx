import { render } from 'preact';

render(<h1>Sensorstack</h1>, document.body);
