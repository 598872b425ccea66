import { Readings } from './readings';
import { type Me, Tokens } from './tokens';
import { type ClientOptions, Transport } from './transport';

export type * from './readings';
export type * from './tokens';
export { type ClientOptions, type PageOptions, SensorstackError, type Transport } from './transport';

/** The API, typed. It needs only `fetch`, so it runs in Node and in browsers. */
export class SensorstackClient {
  readonly transport: Transport;
  readonly readings: Readings;
  readonly tokens: Tokens;

  constructor(options: ClientOptions) {
    this.transport = new Transport(options);
    this.readings = new Readings(this.transport);
    this.tokens = new Tokens(this.transport);
  }

  me(): Promise<Me> {
    return this.transport.json('GET', '/v1/me');
  }
}
