// Preloaded into a server. On SIGUSR2 it prints how much of the heap is really in use.
require('node:v8').setFlagsFromString('--expose-gc');
const collect = require('node:vm').runInNewContext('gc');

process.on('SIGUSR2', () => {
  collect();
  collect();
  console.log(`heap ${process.memoryUsage().heapUsed}`);
});
