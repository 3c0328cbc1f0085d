#!/usr/bin/env node
import { exitSoon, main } from './cli/program.js';

main(process.argv.slice(2)).then(exitSoon);
