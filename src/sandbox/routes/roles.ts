import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';

const RESOURCE_TYPES = ['Organization', 'Cluster', 'Team', 'Secret'] as const;
export type ResourceType = (typeof RESOURCE_TYPES)[number];

interface Role {
  role: string;
  description: string;
  permissions: Partial<Record<ResourceType, string[]>>;
}

const ROLES: Role[] = [
  {
    role: 'Owner',
    description: 'Does everything',
    permissions: {
      Organization: ['Control Access', 'Create Team', 'Invite Users', 'View Billing'],
      Cluster: ['Control Access', 'Monitor', 'Operate', 'Terminate'],
      Team: ['Control Access', 'Delete', 'Manage Members'],
      Secret: ['Control Access', 'Delete', 'Read', 'Update'],
    },
  },
  { role: 'Billing Administrator', description: 'Sees the bills', permissions: { Organization: ['View Billing'] } },
  {
    role: 'Operator',
    description: 'Runs the deployments',
    permissions: { Organization: ['Monitor'], Cluster: ['Monitor', 'Operate'] },
  },
  { role: 'Reader', description: 'Only reads', permissions: { Cluster: ['View Data'], Secret: ['Read'] } },
];

export function rolesOn(type: ResourceType): Role[] {
  return ROLES.filter(({ permissions }) => permissions[type]);
}

function listInV1({ id }: Call): object[] {
  const resourceType = RESOURCE_TYPES.find((type) => type === id);
  if (!resourceType) throw new Refusal(400, `the resource type must be one of ${RESOURCE_TYPES.join(', ')}`);
  return rolesOn(resourceType).map(({ role, description, permissions }) => ({
    role,
    resourceType,
    description,
    permissions: permissions[resourceType],
    inherits: [],
    isCustom: false,
  }));
}

function listInV2(): object[] {
  return ROLES.map(({ permissions, ...role }) => ({
    ...role,
    permissions: Object.entries(permissions).map(([resourceType, permissions]) => ({ resourceType, permissions })),
  }));
}

export const roleRoutes = [route('GET /v1/roles/{type}', listInV1), route('GET /v2/authorization/roles', listInV2)];
