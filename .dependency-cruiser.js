const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

// Inside lambdas/, imports point down this list.
const layers = ['routes', 'services', 'store', 'protocols', 'model'];

module.exports = {
  forbidden: [
    forbid('no-cycles', {}, { circular: true }),
    forbid('no-unresolved', {}, { couldNotResolve: true, dependencyTypesNot: ['type-only'] }),
    ...layers.map((layer, index) =>
      forbid(
        `${layer}-imports-downwards`,
        { path: `^lambdas/${layer}/` },
        { path: '^lambdas/', pathNot: `^lambdas/(${layers.slice(index).join('|')})/` },
      ),
    ),
    forbid('lambdas-stand-alone', { path: '^lambdas/' }, { path: '^(cli|client|dashboard|modules|stacks)/' }),
    forbid('modules-stand-alone', { path: '^modules/' }, { path: '^(cli|client|dashboard|lambdas|stacks)/' }),
    forbid(
      'only-the-store-knows-dynamodb',
      { path: '^lambdas/', pathNot: '^lambdas/store/' },
      { path: 'node_modules/@aws-sdk/[^/]*dynamodb' },
    ),
    forbid('protocols-and-model-are-pure', { path: '^lambdas/(protocols|model)/' }, { path: '@aws-sdk' }),
    forbid(
      'the-client-takes-only-types-from-the-service',
      { path: '^client/' },
      { path: '^(cli|dashboard|lambdas|modules|stacks)/', dependencyTypesNot: ['type-only'] },
    ),
    forbid(
      'the-dashboard-uses-the-client',
      { path: '^dashboard/' },
      { path: '^(cli|lambdas|modules|stacks)/', pathNot: '^lambdas/model/' },
    ),
    forbid('source-imports-no-tests', { pathNot: '^__tests__/' }, { path: '^__tests__/' }),
  ],
  options: {
    exclude: '^(dist|cdktf\\.out|coverage|\\.tools|\\.sensorstack[^/]*)/',
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['node', 'require', 'import', 'default'],
    },
  },
};
