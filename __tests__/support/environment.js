const { runInContext } = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

// Not `Date` and the timers, which a test may fake.
const BUILT_INS =
  'Array, ArrayBuffer, BigInt, Boolean, Buffer, Error, JSON, Map, Math, Number, Object, Promise, Proxy, Reflect, RegExp, Set, String, Symbol, Uint8Array, WeakMap, isFinite, isNaN, parseInt';

/** Each use of a global in Jest's sandbox is a slow call into Node. A constant of the same name is not. */
module.exports = class extends TestEnvironment {
  constructor(...args) {
    super(...args);
    runInContext(`const { ${BUILT_INS} } = globalThis;`, this.getVmContext());
  }
};
