/** The request fields that clusters share with groups and workspaces. */
import { z } from 'zod';
import { fields } from './input.js';

export const deploymentType = z.enum(['PRODUCTION', 'NON-PRODUCTION']);
export const firewallRange = z.union([z.cidrv4(), z.cidrv6()], 'must be a CIDR range such as 192.0.2.0/24');
export const suspendType = z.enum(['IDLE', 'SCHEDULED', 'DISABLED']).default('DISABLED');
export const seconds = z
  .number()
  .min(0)
  .max(2 ** 31);
export const resumeBody = fields({ disableAutoSuspend: z.boolean().default(false) });

const factor = z.literal([1, 2, 4]).optional();

export const sizeFields = {
  size: z
    .string()
    .regex(/^S-\d+$/, 'must look like S-00 or S-1')
    .optional(),
  cacheConfig: factor,
  scaleFactor: factor,
};

export const autoScale = fields({
  maxScaleFactor: factor,
  sensitivity: z.enum(['LOW', 'NORMAL', 'HIGH']).default('NORMAL'),
});

export const groupFields = {
  allowAllTraffic: z.boolean().optional(),
  adminPassword: z.string().optional(),
  expiresAt: z.string().max(100).optional(),
  updateWindow: fields({ day: z.int().min(0).max(6), hour: z.int().min(0).max(23) }).optional(),
  deploymentType: deploymentType.optional(),
};
