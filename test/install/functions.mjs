import { defineFunction } from 'fusion-sql/functions';
import { callFunction } from 'fusion-sql/testing';

const run = (s) => s.toUpperCase();
const shout = defineFunction({ name: 'shout', args: { s: 'TEXT NOT NULL' }, returns: 'TEXT', run });
console.log(...(await callFunction(shout, [['hello']])));
