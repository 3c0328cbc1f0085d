// The driver comes by `import` and the engine by `require`, so the main job needs them to share a registry.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { FusionError, registry } from 'fusion-sql/engine';
import * as driver from 'fusion-sql/promise';
import { mainJob } from './main-job.cjs';

const require = createRequire(import.meta.url);
assert.equal(require('fusion-sql/engine').registry, registry);
assert.equal(require('fusion-sql').FusionError, FusionError);
assert.equal(driver.default, require('fusion-sql/promise'));
console.log(await mainJob(driver, require('fusion-sql/engine')));
