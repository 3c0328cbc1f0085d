// In the built package, `#string-width` leads here: the package itself is an ES module, which older Node cannot require.
export { default } from 'string-width';
